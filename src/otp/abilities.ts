import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSource, type Tree } from './tree.js';

/** What a tree's build system lets us do, read from the tree itself. */
export interface Abilities {
  /** Its makefiles have the parts that let us build the bootstrap apart, and the emulator beside the libraries. */
  separable: boolean;
  /** It compiles the preloaded modules for the release, with the goal `erts`. */
  ertsGoal: boolean;
  /** erl_interface's `depend` also copies sources from erts, so it must run even where dependencies are skipped. */
  copiesInDepend: boolean;
  /** The tools application links a program with libraries that the emulator's build makes. */
  toolsNeedErts: boolean;
  /** It has the JIT, which makes a bootstrap's compiler faster. */
  jit: boolean;
  /** The goals that add applications to a bootstrap whose emulator is in place. */
  bootstrapGoals: string[];
  /** What the top makefile tells every application's make. */
  applicationVariables: string[];
}

const crossGoals: RegExp =
  /^all: cross_check_erl depend erl_interface emulator (erts )?libs start_scripts check_dev_rt_dep$/m;

export function readAbilities(tree: Tree): Abilities {
  const { root } = tree;
  const makefile = readFileSync(join(root, 'Makefile.in'), 'utf8')
    .replaceAll('\\\n', ' ')
    .replace(/[ \t]+/g, ' ');
  const goals = crossGoals.exec(makefile);
  return {
    separable: goals !== null && makefile.includes('ERTS_SKIP_DEPEND'),
    ertsGoal: goals?.[1] !== undefined,
    copiesInDepend: /^else\ndepend:[ \t]*\S/m.test(readSource(tree, 'lib/erl_interface/src/Makefile.in') ?? ''),
    toolsNeedErts: /-lerts/.test(readSource(tree, 'lib/tools/c_src/Makefile.in') ?? ''),
    jit: existsSync(join(root, 'erts/emulator/asmjit')),
    applicationVariables: [...new Set(/^libs:[\s\S]*?^endif/m.exec(makefile)?.[0].match(/\bERL_\w+=\w+/g))],
    bootstrapGoals: /^all_bootstraps:.* bootstrap_setup (secondary_.*)$/m.exec(makefile)?.[1]?.trim().split(' ') ?? [],
  };
}

/** Whether the emulator's configure is from before `--enable-deterministic-build`. */
export function lacksDeterminism(tree: Tree): boolean {
  const script = readSource(tree, 'erts/configure.ac') ?? readSource(tree, 'erts/configure.in');
  return script !== undefined && !script.includes('deterministic-build');
}

/** Whether its crypto declares OpenSSL's structures itself, which has been impossible since OpenSSL 1.1. */
export function needsOpenStructures(tree: Tree): boolean {
  const source = readSource(tree, 'lib/crypto/c_src/crypto.c') ?? '';
  return source.includes('<openssl/hmac.h>') && !source.includes('HMAC_CTX_new');
}

/** Whether the shell includes curses.h untested. Earlier trees declare the functions themselves, and later ones test. */
export function needsCursesHeaders(tree: Tree): boolean {
  const source = readSource(tree, 'erts/emulator/nifs/common/prim_tty_nif.c') ?? '';
  return /include\s*[<"]curses\.h/.test(source) && !/HAVE_(TERMCAP|CURSES)_H/.test(source);
}
