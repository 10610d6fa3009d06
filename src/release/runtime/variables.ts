import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { shellQuote } from '../../system/exec/command.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { systemNamed } from '../../target/systems.js';
import { parseTriplet } from '../../target/triplet.js';
import { compilerOf, findTool } from '../../toolchain/conf/compiler.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { programName } from '../../toolchain/made/scripts.js';
import { withToolchain } from '../../toolchain/made/use.js';
import type { Provenance } from '../layout/provenance.js';
import type { Release } from '../layout/read.js';

export type Variables = Record<string, string>;

function line(words: string[]): string {
  return words.map(shellQuote).join(' ');
}

/** What make, rebar3 and mix need to use a conf's compilers. The values are shell words, as make expects. */
export function compilerVariables(conf: Conf): Variables {
  const { host, variables, exports } = conf;
  const triplet = host === undefined ? undefined : parseTriplet(host);
  const own = systemNamed(host ?? '').wrapsCompiler ? { ...conf, variables: { CFLAGS: '-O2' } } : conf;
  const { cc, cxx, cflags, ldflags } = compilerOf(own);
  const tool = (name: string): string => {
    const prefixed = `${host}-${name.toLowerCase()}`;
    return own.variables[name] ?? (host && findTool(conf, prefixed) ? prefixed : name.toLowerCase());
  };
  // A port program must be static even if its makefile ignores LDFLAGS.
  const linking = conf.portability?.static ? ['-static'] : [];
  const sysroot = variables.erl_xcomp_sysroot;
  const pkgConfigFolders = [`usr/lib/${host}`, 'usr/lib', 'usr/share'].map((part) =>
    join(sysroot ?? '/', part, 'pkgconfig'),
  );
  return {
    ...Object.fromEntries(Object.entries(exports).flatMap(([name, value]) => (value === null ? [] : [[name, value]]))),
    CC: line([...cc, ...linking]),
    CXX: line([...cxx, ...linking]),
    ...Object.fromEntries(['AR', 'RANLIB', 'STRIP'].map((name) => [name, tool(name)])),
    CPPFLAGS: '',
    CFLAGS: line(cflags),
    CXXFLAGS: own.variables.CXXFLAGS ?? line(cflags),
    LDFLAGS: line(ldflags),
    ...(host && { CROSSCOMPILE: host, REBAR_TARGET_ARCH: host }),
    ...(triplet?.facts && { REBAR_TARGET_ARCH_WORDSIZE: String(triplet.facts.bits) }),
    ...(sysroot && { PKG_CONFIG_SYSROOT_DIR: sysroot, PKG_CONFIG_LIBDIR: pkgConfigFolders.join(':') }),
  };
}

/** Where the headers and erl_interface are in a release, or in a folder laid out as one. Nothing without erl_nif.h. */
export function headerVariables(root: string): Variables | undefined {
  const last = (parent: string, start: string): string =>
    join(parent, listFolder(parent).findLast(({ name }) => name.startsWith(start))?.name ?? start);
  const [erts, ei] = [join(last(root, 'erts-'), 'include'), last(join(root, 'lib'), 'erl_interface-')];
  if (!existsSync(join(erts, 'erl_nif.h'))) return undefined;
  const [include, lib] = [join(ei, 'include'), join(ei, 'lib')];
  return {
    ERTS_INCLUDE_DIR: erts,
    // mix's makefiles look for erl_nif.h here too, and a release's usr has both kinds of header.
    ERL_EI_INCLUDE_DIR: existsSync(join(root, 'usr/include/ei.h')) ? join(root, 'usr/include') : include,
    ERL_EI_LIBDIR: lib,
    ERL_INTERFACE_INCLUDE_DIR: include,
    ERL_INTERFACE_LIB_DIR: lib,
    ERL_CFLAGS: line([`-I${erts}`, `-I${include}`]),
    ERL_LDFLAGS: line([`-L${lib}`]),
  };
}

/** The conf that built a runtime; for one from elsewhere, the usual compilers of its built-in target. */
export function confOf({ root, target, elf }: Release, { conf, roots }: Provenance): Conf {
  if (conf) return conf;
  if (target) {
    const usual: Conf = { host: target.triplet, variables: { CFLAGS: '-O2' }, lines: {}, exports: {}, args: [] };
    const made = roots.find((each) => existsSync(join(each, 'bin', programName(target, 'clang'))));
    return made ? withToolchain(usual, target, elf?.interpreter ? {} : { static: true }, made) : usual;
  }
  throw new InputError(`cannot tell which C compiler fits ${root}`, { hint: 'name its conf with --xcomp-conf' });
}
