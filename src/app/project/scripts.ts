// The scripts that a project's build runs in place of the target's compilers and cargo.

import { existsSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { standInPaths } from '../../build/paths/build-paths.js';
import type { Variables } from '../../release/runtime/variables.js';
import { shellQuote } from '../../system/exec/command.js';
import { findProgram } from '../../system/exec/tools.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { folderTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { targetForHost } from '../../target/find.js';
import { compilerOf } from '../../toolchain/conf/compiler.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { fillTemplate } from '../bundle/template.js';

/** Where the scripts lead a makefile that asks the running Erlang for its headers. */
export interface Headers {
  own: string;
  target: string;
}

/**
 * Whether the target's compiler is this machine's own, whose linker finds every library that is installed here. A conf
 * with no sysroot, or `/`, asks for those.
 */
function findsTooMuch(conf: Conf): boolean {
  const target = targetForHost(conf.host ?? '');
  const isOwn =
    target?.libc === 'glibc' && target.libcFolder === '/' && compilerOf(conf).cc[0] === target.tools[0]?.name;
  return isOwn && resolve(conf.variables.erl_xcomp_sysroot || '/') !== '/';
}

/** The script that cargo links with. `compiler` is shell words. */
function rustLinker(compiler: string | undefined): string {
  return fillTemplate('rust-linker.sh', { COMPILER: compiler ?? '' });
}

/** The same in the cache, for a build that the user runs. Gives its path. */
export function rustLinkerTask(compiler: string | undefined): Task<string> {
  const text = rustLinker(compiler);
  return folderTask({
    ...{ title: "Write Rust's linker", id: 'rust-linker', kind: 'query', inputs: { 'the compiler': { value: text } } },
    fill: async (folder) => writeAtomically(join(folder, 'linker'), text, 0o755),
    read: (folder) => findProgram(join(folder, 'linker')),
  });
}

/** Writes the scripts in `work`, and gives the folder to put on PATH with the path of each compiler. */
export function writeScripts(
  conf: Conf,
  variables: Variables,
  headers: Headers,
  is32Bit: boolean,
  work: string,
): Record<'bin' | 'CC' | 'CXX' | 'linker', string> {
  const bin = join(work, 'bin');
  const write = (name: string, text: string): string => {
    writeAtomically(join(bin, name), text, 0o755);
    return join(bin, name);
  };
  const atomics = is32Bit ? join(work, 'wide-atomics.h') : '';
  // Makefiles would compile again for a newer one.
  if (atomics && !existsSync(atomics)) writeAtomically(atomics, fillTemplate('wide-atomics.h', {}));
  rmSync(bin, { recursive: true, force: true });
  const isGuarded = findsTooMuch(conf);
  const guard = isGuarded ? `${shellQuote(write('link-guard', fillTemplate('link-guard.sh', {})))} ` : '';
  const compiler = (words: string | undefined, ...usualNames: string[]): string => {
    const text = fillTemplate('cross-cc.sh', {
      OWN_ERLANG: shellQuote(headers.own),
      TARGET_ERLANG: shellQuote(headers.target),
      ATOMICS: shellQuote(atomics),
      COMPILER: `${guard}${words} ${shellQuote(`-ffile-prefix-map=${work}=${standInPaths.project}`)}`,
    });
    // A hook that names gcc outright makes code for this target alone, and so must meet the guard too.
    if (isGuarded) for (const name of usualNames) write(name, text);
    return write(`target-${usualNames[0]}`, text);
  };
  const [CC, CXX] = [compiler(variables.CC, 'cc', 'gcc'), compiler(variables.CXX, 'c++', 'g++')];
  const cargo = findProgram('cargo', variables.PATH);
  if (cargo) write('cargo', fillTemplate('cargo.sh', { CARGO: shellQuote(cargo) }));
  return { bin, CC, CXX, linker: write('target-rust-linker', rustLinker(shellQuote(CC))) };
}
