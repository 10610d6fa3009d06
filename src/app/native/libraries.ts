import { compilerVariables, type Variables } from '../../release/runtime/variables.js';
import { shellQuote } from '../../system/exec/command.js';
import type { Context } from '../../system/report/context.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { buildLibrary, type NativeLibrary } from '../../toolchain/library/any-package.js';

export type { NativeLibrary };

/** The variables, with the compilers and pkg-config looking in these libraries' roots first. */
export function withLibraries(variables: Variables, roots: string[]): Variables {
  if (roots.length === 0) return variables;
  const flags = roots
    .flatMap((root) => [`-isystem${root}/usr/include`, `-L${root}/usr/lib`])
    .map(shellQuote)
    .join(' ');
  // Their .pc files name places of their own, which a sysroot must not be put before.
  const { PKG_CONFIG_SYSROOT_DIR: _sysroot, PKG_CONFIG_LIBDIR, ...rest } = variables;
  const folders = [
    ...roots.map((root) => `${root}/usr/lib/pkgconfig`),
    ...(PKG_CONFIG_LIBDIR ? [PKG_CONFIG_LIBDIR] : []),
  ];
  return {
    ...rest,
    CC: `${variables.CC} ${flags}`,
    CXX: `${variables.CXX} ${flags}`,
    PKG_CONFIG_LIBDIR: folders.join(':'),
  };
}

/** Builds each library once for a conf's compiler, into the cache. Each sees those before it. */
export async function buildLibraries(names: string[], conf: Conf, context: Context): Promise<NativeLibrary[]> {
  const libraries: NativeLibrary[] = [];
  for (const name of names) {
    const variables = withLibraries(
      compilerVariables(conf),
      libraries.map(({ root }) => root),
    );
    libraries.push(await buildLibrary(name, variables, conf.host, context));
  }
  return libraries;
}
