import { readFileSync } from 'node:fs';
import { type Command, shellQuote } from '../system/exec/command.js';
import { attempt } from '../system/exec/process.js';
import type { Outcome, ProcessOptions } from '../system/exec/start.js';

/** The user's `--run-with` command, which sh reads as git reads `GIT_SSH_COMMAND`, followed by `args` as text. */
export function userCommand(runWith: string, args: string[]): Command {
  // A shell that stayed would hold erl_child_setup's socket open, so that it never ended.
  const isSimple = !/[;&|(\n]|^\s*(exec|command)\s/.test(runWith);
  return { file: '/bin/sh', args: ['-c', `${isSimple ? 'exec env ' : ''}${runWith} "$@"`, 'run-with', ...args] };
}

/** Whether the command runs its argument as a shell line, as ssh does, and not as a program, as an emulator does. */
export async function takesShellLine(runWith: string): Promise<boolean> {
  const { file, args } = userCommand(runWith, ['echo otp-cross-$((6*7))']);
  return (await attempt(file, args, { timeout: 30_000 })).stdout.includes('otp-cross-42');
}

/** Sends a program to a remote shell on standard input, runs it in a new folder there, and removes that. */
export function runRemotely(
  runWith: string,
  program: string,
  args: string[],
  options: ProcessOptions,
): Promise<Outcome> {
  const line = [
    'd=$(mktemp -d) && cd "$d" && cat >program && chmod +x program || exit 126',
    `./program ${args.map(shellQuote).join(' ')}`,
    's=$?; cd /; rm -rf "$d"; exit $s',
  ].join('; ');
  const command = userCommand(runWith, [line]);
  return attempt(command.file, command.args, { ...options, input: readFileSync(program) });
}
