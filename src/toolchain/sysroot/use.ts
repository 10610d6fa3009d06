import { optionValue, withVariables } from '../conf/arguments.js';
import { compilerOf, findTool } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import type { Sysroot } from '../roots/manifest.js';

function replacing(conf: Conf, added: Record<string, string>): Conf {
  const args = conf.args.filter((arg) => !Object.keys(added).some((name) => arg.startsWith(`${name}=`)));
  return withVariables({ ...conf, args }, added);
}

/** The conf with more flags in CC, and in CXX where the JIT is compiled. */
export function withCompilerFlags(conf: Conf, flags: string[]): Conf {
  const { cc, cxx } = compilerOf(conf);
  const added: Record<string, string> = { CC: [...cc, ...flags].join(' ') };
  if (optionValue(conf, 'enable-jit') !== 'no' && findTool(conf, cxx[0] ?? ''))
    added.CXX = [...cxx, ...flags].join(' ');
  return replacing(conf, added);
}

/**
 * The conf, building against one of our sysroots. The search paths go into CC and CXX: the emulator embeds CFLAGS and
 * LDFLAGS, which would put the cache's path into the release, and not every makefile of OTP reads CPPFLAGS.
 */
export function withSysroot(conf: Conf, { folder, flags }: Sysroot): Conf {
  if (compilerOf(conf).cc.some((word) => word.includes(folder))) return conf;
  const paths = [
    `-isystem${folder}/usr/include`,
    // Unlike a -L here, -B comes after the user's own -L (--with-ssl). Debian's musl compiler ignores it and takes the next.
    `-B${folder}/usr/lib/`,
    `-Wl,-L${folder}/usr/lib`,
    `-ffile-prefix-map=${folder}=/sysroot`,
    ...flags,
  ];
  return withCompilerFlags(replacing(conf, { erl_xcomp_sysroot: folder }), paths);
}

/** Drops the flags with which a bundled conf does without a sysroot. Those among `userArgs` stay. */
export function withoutStopgaps(conf: Conf, userArgs: string[]): Conf {
  const stopgaps = ['--without-termcap', '--without-ssl'].filter((flag) => !userArgs.includes(flag));
  return { ...conf, args: conf.args.filter((arg) => !stopgaps.includes(arg)) };
}
