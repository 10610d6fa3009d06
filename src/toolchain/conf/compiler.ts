import type { Environment } from '../../system/exec/command.js';
import { findProgram } from '../../system/exec/tools.js';
import { optionValue, splitWords } from './arguments.js';
import type { Conf } from './types.js';

/** The target's compilers as configure would run them. */
export interface Compiler {
  cc: string[];
  cxx: string[];
  /** The preprocessor's flags too. */
  cflags: string[];
  /** The libraries too, so these go after the sources. */
  ldflags: string[];
  env: Environment;
}

/** The conf's changes to the environment. */
export function environmentOf({ exports }: Conf): Environment {
  return Object.fromEntries(Object.entries(exports).map(([name, value]) => [name, value ?? undefined]));
}

/** The program that `name` starts, on the PATH that the conf leaves. */
export function findTool(conf: Conf, name: string): string | undefined {
  return findProgram(name, conf.exports.PATH ?? undefined);
}

// Unlike configure, this never falls back from a cross compiler to the build machine's own.
function commandOf(conf: Conf, variable: string, usualNames: string[]): string[] {
  const given = splitWords(conf.variables[variable]);
  if (given.length > 0) return given;
  const names = usualNames.map((name) => (conf.host === undefined ? name : `${conf.host}-${name}`));
  return [names.find((name) => findTool(conf, name) !== undefined) ?? (names[0] as string)];
}

export function compilerOf(conf: Conf): Compiler {
  const { CPPFLAGS, CFLAGS = '-g -O2', LFS_CFLAGS, LDFLAGS, LFS_LDFLAGS, LIBS, LFS_LIBS } = conf.variables;
  const width = ['m32', 'm64'].filter((name) => optionValue(conf, `enable-${name}-build`) === 'yes');
  const words = (...values: (string | undefined)[]): string[] => values.flatMap((value) => splitWords(value));
  return {
    cc: commandOf(conf, 'CC', ['gcc', 'cc', 'clang']),
    cxx: commandOf(conf, 'CXX', ['g++', 'c++', 'clang++']),
    cflags: words(...width.map((name) => `-${name}`), CPPFLAGS, CFLAGS, LFS_CFLAGS),
    ldflags: words(LDFLAGS, LFS_LDFLAGS, LIBS, LFS_LIBS),
    env: environmentOf(conf),
  };
}
