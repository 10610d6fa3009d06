import { Argument, type Command, Option } from 'commander';
import { contextOf } from '../../commands/resolve/context.js';
import { namedTree } from '../../commands/resolve/source.js';
import { type Layer, layers, shellEnvironment } from '../../platforms/windows/msvc/environment.js';
import { formatSettings } from '../../system/exec/shell-settings.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { printResult } from '../output/report.js';

async function printEnvironment(x64: boolean, flags: Flags & { under?: Layer }): Promise<void> {
  const { layer, variables } = await shellEnvironment(namedTree(flags.otp), flags.under, x64, contextOf(flags));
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
