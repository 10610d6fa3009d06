// A compiler's command may be a script that calls other scripts, so the contents of its file do not identify it. With
// -###, GCC and clang print the commands that they would run, which hold every flag that was added on the way.

import type { Environment } from '../../system/exec/command.js';
import { attempt } from '../../system/exec/process.js';
import { splitWords } from '../conf/arguments.js';
import type { Compiler } from '../conf/compiler.js';

/** The words of those commands. One that differs from run to run, such as the name of a temporary file, is `null`. */
export type Invocations = (string | null)[];

type Drivers = Pick<Compiler, 'cc' | 'cxx' | 'env'>;

async function printedWords(commands: string[][], env: Environment): Promise<string[]> {
  // clang prints the current folder, and GCC may print MAKEFLAGS.
  const options = { cwd: '/', env: { ...env, MAKEFLAGS: undefined }, timeout: 60_000 };
  const outcomes = await Promise.all(
    commands.map(([file = '', ...args]) => attempt(file, [...args, '-###', '/dev/null'], options)),
  );
  return outcomes.flatMap(({ stderr }) => splitWords(stderr));
}

async function stableWords(commands: string[][], env: Environment): Promise<Invocations> {
  const [first, second] = await Promise.all([printedWords(commands, env), printedWords(commands, env)]);
  return first.map((word, index) => (word === second[index] ? word : null));
}

/** Compiling and linking, in both languages. */
function commandsOf({ cc, cxx }: Drivers): string[][] {
  return [[...cc, '-c', '-xc'], [...cxx, '-c', '-xc++'], cc, cxx];
}

export function invocationsOf(drivers: Drivers): Promise<Invocations> {
  return stableWords(commandsOf(drivers), drivers.env);
}

/** The version, flags and programs with which `cc` makes an object. GCC's library folders and own name do not count. */
export async function compileInvocation(cc: string[], env: Environment): Promise<Invocations> {
  const words = await stableWords([[...cc, '-c', '-xc']], env);
  return words.filter((word) => !/^(LIBRARY_PATH|COLLECT_GCC)=/.test(word ?? ''));
}

/** Whether the compilers would still run the commands that `invocationsOf` gave. */
export async function stillInvokes(drivers: Drivers, known: Invocations): Promise<boolean> {
  const words = await printedWords(commandsOf(drivers), drivers.env);
  return words.length === known.length && known.every((word, index) => word === null || word === words[index]);
}
