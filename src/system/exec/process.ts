import { InputError, StepError } from '../report/errors.js';
import { showCommand } from './command.js';
import { type Outcome, type ProcessOptions, start } from './start.js';

/** Runs a program and gives its outcome, whatever its exit status. */
export async function attempt(file: string, args: string[], options: ProcessOptions = {}): Promise<Outcome> {
  return start(file, args, options).outcome;
}

/** Runs a program that must succeed, and gives its standard output. */
export async function run(file: string, args: string[], options: ProcessOptions = {}): Promise<string> {
  const { child, outcome } = start(file, args, options);
  const { exitCode, stdout, stderr, timedOut } = await outcome;
  if (exitCode === 0) return stdout;
  if (child.pid === undefined) {
    throw new InputError(`cannot start ${file}: ${stderr}`, { hint: 'install it, or put it on PATH' });
  }
  const lastLines = (stderr.trim() || stdout.trim()).split('\n').slice(-15);
  const ending = timedOut ? 'timed out' : `exited with status ${exitCode}`;
  throw new StepError([`${showCommand({ file, args })} ${ending}`, ...lastLines].join('\n    ').trimEnd());
}
