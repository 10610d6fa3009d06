// A compiler's command may be a script that calls other scripts, so the contents of its file do not identify it. With
// -###, GCC and clang print the commands that they would run, which hold every flag that was added on the way.

import { attempt } from '../../system/exec/process.js';
import { splitWords } from '../conf/arguments.js';
import type { Compiler } from '../conf/compiler.js';

/** The words of those commands. One that differs from run to run, such as the name of a temporary file, is `null`. */
export type Invocations = (string | null)[];

type Drivers = Pick<Compiler, 'cc' | 'cxx' | 'env'>;

async function printedWords({ cc, cxx, env }: Drivers): Promise<string[]> {
  const commands = [
    [...cc, '-###', '-c', '-xc', '/dev/null'],
    [...cxx, '-###', '-c', '-xc++', '/dev/null'],
    [...cc, '-###', '/dev/null'],
    [...cxx, '-###', '/dev/null'],
  ];
  // clang prints the current folder, and GCC may print MAKEFLAGS.
  const options = { cwd: '/', env: { ...env, MAKEFLAGS: undefined }, timeout: 60_000 };
  const outcomes = await Promise.all(commands.map(([file = '', ...args]) => attempt(file, args, options)));
  return outcomes.flatMap(({ stderr }) => splitWords(stderr));
}

export async function invocationsOf(drivers: Drivers): Promise<Invocations> {
  const [first, second] = await Promise.all([printedWords(drivers), printedWords(drivers)]);
  return first.map((word, index) => (word === second[index] ? word : null));
}

/** Whether the compilers would still run the commands that `invocationsOf` gave. */
export async function stillInvokes(drivers: Drivers, known: Invocations): Promise<boolean> {
  const words = await printedWords(drivers);
  return words.length === known.length && known.every((word, index) => word === null || word === words[index]);
}
