import { cpSync, existsSync, lstatSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { findBinaries } from '../../../readers/elf/binaries.js';
import { execScript, lastFlags } from '../../../release/launch/scripts.js';
import type { AdaptedCopy, CopySite } from '../../../release/launch/types.js';
import { run } from '../../../system/exec/process.js';
import { findProgram } from '../../../system/exec/tools.js';
import { isOpenToAll } from '../../../system/sandbox/mounts.js';
import { isRoot } from '../../../system/sandbox/sandbox.js';
import { jitFlags } from '../../../target/jit.js';
import type { Runner } from '../../../target/runner.js';

/** Root's cache is closed to the account that runs the copy, so the shared libraries of such a sysroot are copied. */
export function reachableRoots(roots: string[], folder: string): string[] {
  return roots.map((root, index) => {
    if (!isRoot() || !existsSync(root) || isOpenToAll(root)) return root;
    const copy = join(folder, 'sysroots', String(index));
    const filter = (path: string): boolean =>
      !/\/(include|share)$/.test(path.slice(root.length)) && (!lstatSync(path).isFile() || /\.so(\.|$)/.test(path));
    cpSync(`${root}/.`, copy, { recursive: true, verbatimSymlinks: true, filter });
    return copy;
  });
}

/** The folder of the user's emulator, and the absolute paths that its command names. */
function pathsOf(runWith: string): { folders: string[]; named: string[] } {
  const words = runWith.split(/[\s='":,]+/).filter(Boolean);
  const program = findProgram(words[0] ?? '');
  return { folders: program ? [dirname(program)] : [], named: words.filter((word) => word.startsWith('/')) };
}

/** Replaces each program of a copy with a script that runs it through the runner. */
export async function adaptCopy(
  { release, folder, env }: CopySite,
  runner: Runner,
  roots: string[],
): Promise<AdaptedCopy> {
  const { root, binFolder, emulator, elf } = release;
  const jit = runner.kind === 'native' ? '' : jitFlags(emulator);
  const programs = findBinaries(root).binaries.filter(
    (each) => each.elf.isProgram && runner.words(each.elf).length > 0,
  );
  // The real programs keep their neighbours, which their run paths may name.
  const twin = join(folder, 'programs');
  if (programs.length > 0) await run('cp', ['-al', '--', root, twin]);
  for (const { path, elf: program } of programs) {
    const { mode } = statSync(program.path);
    rmSync(program.path);
    writeFileSync(program.path, `#!/bin/sh\n${execScript([...runner.words(program), join(twin, path)])}\n`, { mode });
  }
  const { folders, named } = pathsOf(runner.kind === 'command' ? runner.label : '');
  return {
    label: runner.label,
    reads: [
      ...roots.filter((each) => each !== '/'),
      ...folders,
      ...named,
      ...(elf ? runner.words(elf).slice(0, 1) : []),
    ],
    env: {
      ...env,
      PATH: [...folders, env.PATH].join(delimiter),
      ...(jit && { ERL_AFLAGS: lastFlags(jit, env.ERL_AFLAGS) }),
      // escript would look for erl beside its real self.
      ...(programs.length > 0 && { ESCRIPT_EMULATOR: join(root, binFolder, 'erl') }),
    },
    script: (name) => [join(root, 'bin', name)],
    path: (path) => path,
  };
}
