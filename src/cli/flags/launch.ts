import { type Command, InvalidArgumentError, Option } from 'commander';
import { addFlags } from './shared.js';

/** The flags of the commands that start a release. */
export function addLaunchFlags(command: Command): Command {
  return addFlags(command, 'conf', 'runWith', 'verbose', 'installTools', 'offline').option(
    '--sysroot <dir>',
    "where the target's shared libraries are (default: the sysroot that it was built with)",
  );
}

function collectVariable(text: string, earlier: Record<string, string | null> = {}): Record<string, string | null> {
  const [name = '', ...value] = text.split('=');
  return { ...earlier, [name]: value.length > 0 ? value.join('=') : null };
}

/** The flags of the commands that verify an application. */
export function addBootFlags(command: Command): Command {
  const network = new Option(
    '--verify-network <network>',
    "host lets the application use this machine's network (default: none)",
  );
  return command
    .option(
      '--verify-env <name[=value]>',
      'give the application this variable in verification; may be repeated',
      collectVariable,
    )
    .addOption(network.choices(['none', 'host']));
}

export function parseSeconds(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError('Give whole seconds, from 1 to 999999.');
  return Number(text);
}

/** For a flag that takes a list with commas, and may be repeated. */
export function collectNames(text: string, earlier: string[] = []): string[] {
  return [...new Set([...earlier, ...text.split(/[\s,]+/).filter(Boolean)])];
}
