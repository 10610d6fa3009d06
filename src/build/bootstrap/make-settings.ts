// A bootstrap with Debian's emulator compiles no C. All that it needs of erts' configure, which is the slowest, is
// make/<build>/otp.mk, and no value there that the Erlang makefiles use comes from a test.

import { readSource, type Tree } from '../../otp/tree.js';

/** The configure scripts that such a bootstrap does without. */
export const scriptsForC: string[] = ['erts/configure', 'lib/erl_interface/configure'];

const forOtherWork: string[] = [
  ...['CC', 'GCC', 'HCC', 'CC32', 'CXX', 'CFLAGS', 'CFLAGS32', 'DEBUG_FLAGS', 'LD', 'RANLIB', 'AR', 'BITS64'],
  ...['LLVM_PROFDATA', 'JAVAC', 'EX_DOC', 'XSLTPROC', 'FOP', 'XMLLINT'],
];

const fixed: Record<string, string> = {
  ...Object.fromEntries([...forOtherWork, 'EXEEXT', 'OTP_RELEASE'].map((name) => [name, ''])),
  CROSS_COMPILING: 'no',
  DEFAULT_TYPES: 'opt',
  FLAVORS: 'emu',
  PRIMARY_FLAVOR: 'emu',
  USE_PGO: 'false',
  INSTALL: 'install -c',
  INSTALL_DIR: 'install -c -d',
  INSTALL_PROGRAM: 'install -c',
  INSTALL_SCRIPT: 'install -c',
  INSTALL_DATA: 'install -c -m 644',
  PERL: 'perl',
  CP: 'cp',
  MKDIR: 'mkdir',
};

/** The text of otp.mk for compiling Erlang alone. Gives nothing for a tree that asks for a value that we do not know. */
export function erlangMakeSettings(tree: Tree, deterministic: boolean): string | undefined {
  const values: Record<string, string> = {
    ...fixed,
    OTP_VERSION: tree.version,
    SYSTEM_VSN: `${tree.major}`,
    ERL_DETERMINISTIC: deterministic ? 'yes' : 'no',
  };
  // A "mixed" build has a shell and a compiler of different systems, which is never so where Debian's emulator runs.
  const fill = (whole: string, name: string): string => values[name] ?? (name.startsWith('MIXED_') ? 'no' : whole);
  const text = readSource(tree, 'make/otp.mk.in')?.replace(/@(\w+)@/g, fill);
  return text === undefined || /@\w+@/.test(text) ? undefined : text;
}
