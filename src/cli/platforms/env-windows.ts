import { Argument, type Command, Option } from 'commander';
import { namedSource } from '../../otp/locate.js';
import { readTree } from '../../otp/tree.js';
import { detectLayer, type Layer, layers, msvcEnvironment } from '../../platforms/windows/msvc/environment.js';
import { formatSettings } from '../../system/exec/shell-settings.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

async function printEnvironment(x64: boolean, flags: Flags & { under?: Layer }): Promise<void> {
  const source = namedSource(flags);
  if (source === undefined) {
    throw new InputError('there is no OTP tree here', { hint: 'go to one, or name it with --otp or ERL_TOP' });
  }
  const tree = readTree(source);
  const found = flags.under ?? detectLayer();
  if (found === undefined) {
    note(flags, "This is not WSL, MSYS or Cygwin, so these are Cygwin's settings. To build here, use --target win64.");
  }
  const layer = found ?? 'cygwin';
  const variables = await msvcEnvironment(tree, layer, x64);
  printResult(flags, { ok: true, layer, variables }, formatSettings(variables, process.env));
}

export function define(command: Command): void {
  if (command.name() === 'env_win32') {
    command.addArgument(new Argument('[arch]', 'the CPU to build for').choices(['x86', 'x64', 'amd64']).default('x86'));
  }
  addFlags(command, 'otp', 'json')
    .addOption(new Option('--under <layer>', 'the Unix layer, in place of the one that is found').choices(layers))
    .addHelpText('after', `\nUse it as: eval "$(otp-cross ${command.name()})"`)
    .action(() => printEnvironment(command.processedArgs[0] !== 'x86', command.opts()));
}
