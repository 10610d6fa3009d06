import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from './tree.js';

/** What a tree's build system lets us do, read from the tree itself. */
export interface Abilities {
  /** Its makefiles have the parts that let us build the bootstrap apart, and the emulator beside the libraries. */
  separable: boolean;
  /** It compiles the preloaded modules for the release, with the goal `erts`. */
  ertsGoal: boolean;
  /** erl_interface's `depend` also copies sources from erts, so it must run even where dependencies are skipped. */
  copiesInDepend: boolean;
  /** It has the JIT, which makes a bootstrap's compiler faster. */
  jit: boolean;
}

const crossGoals: RegExp =
  /^all: cross_check_erl depend erl_interface emulator (erts )?libs start_scripts check_dev_rt_dep$/m;

function copiesInDepend(root: string): boolean {
  const makefile = join(root, 'lib/erl_interface/src/Makefile.in');
  return existsSync(makefile) && /^else\ndepend:[ \t]*\S/m.test(readFileSync(makefile, 'latin1'));
}

export function readAbilities({ root, major }: Tree): Abilities {
  const makefile = readFileSync(join(root, 'Makefile.in'), 'utf8')
    .replaceAll('\\\n', ' ')
    .replace(/[ \t]+/g, ' ');
  const goals = crossGoals.exec(makefile);
  return {
    separable: major >= 25 && goals !== null && makefile.includes('ERTS_SKIP_DEPEND'),
    ertsGoal: goals?.[1] !== undefined,
    copiesInDepend: copiesInDepend(root),
    jit: existsSync(join(root, 'erts/emulator/asmjit')),
  };
}
