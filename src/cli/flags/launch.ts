import { type Command, InvalidArgumentError } from 'commander';
import { addFlags } from './shared.js';

/** The flags of the commands that start a release. */
export function addLaunchFlags(command: Command): Command {
  return addFlags(command, 'conf', 'runWith', 'verbose', 'installTools', 'offline').option(
    '--sysroot <dir>',
    "where the target's shared libraries are (default: the sysroot that it was built with)",
  );
}

export function parseSeconds(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError('Give whole seconds, from 1 to 999999.');
  return Number(text);
}

/** For a flag that takes a list with commas, and may be repeated. */
export function collectNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/[\s,]+/).filter(Boolean)];
}
