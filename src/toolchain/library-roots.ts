import { isAbsolute, resolve } from 'node:path';
import { attempt } from '../system/exec/process.js';
import { optionValue } from './conf/arguments.js';
import { compilerOf } from './conf/compiler.js';
import type { Conf } from './conf/types.js';

/** A vendor's toolchain keeps libc, and often libstdc++ apart from it, in places that only its compiler knows. */
async function compilerRoots(conf: Conf): Promise<string[]> {
  const { cc, cflags, env } = compilerOf(conf);
  const [file = '', ...args] = [...cc, ...cflags];
  const answers = await Promise.all(
    ['libc.so', 'libstdc++.so'].map((name) =>
      attempt(file, [...args, `-print-file-name=${name}`], { env, timeout: 30_000 }),
    ),
  );
  const roots = answers.flatMap(
    ({ stdout }) =>
      /^(.*?)(?:\/usr)?\/lib(?:32|64)?\/(?:\w+-linux-\w+\/)?[^/]+$/.exec(resolve('/', stdout.trim()))?.[1] ?? [],
  );
  // An empty root is the build machine's own.
  return roots.filter(Boolean);
}

/** Where to look for the shared libraries of what a conf builds. */
export async function libraryRootsOf(conf: Conf): Promise<string[]> {
  const named = [optionValue(conf, 'with-ssl'), conf.variables.erl_xcomp_sysroot];
  const roots = named.filter((path): path is string => path !== undefined && isAbsolute(path));
  return conf.host === undefined ? roots : [...roots, ...(await compilerRoots(conf))];
}
