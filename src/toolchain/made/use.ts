import { isAbsolute, join } from 'node:path';
import { InputError } from '../../system/report/errors.js';
import type { Portability } from '../../target/portability.js';
import { portabilitySuffix } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { optionValue, splitAssignment, splitWords, withFlags, withVariables } from '../conf/arguments.js';
import type { Conf } from '../conf/types.js';
import { programName } from './scripts.js';

/** The conf with the programs of the toolchain at `root`, for those that it does not name itself. */
export function withToolchain(conf: Conf, target: Target, portability: Portability, root: string): Conf {
  const program = (tool: string): string => join(root, 'bin', programName(target, tool));
  const programs = {
    CC: program('clang'),
    CXX: program('clang++'),
    AR: program('ar'),
    RANLIB: program('ranlib'),
  };
  // A bundled conf names Debian's compiler, and the build machine's root.
  const isUsers = (name: string): boolean => name in conf.variables && !(name in conf.lines);
  if (isUsers('CC')) {
    if (portabilitySuffix(portability) === '') return conf;
    throw new InputError(
      `CC is set to ${conf.variables.CC}, but ${portability.static ? '--static' : '--glibc'} brings its own compiler`,
      {
        hint: 'unset CC, in the environment and among the arguments',
      },
    );
  }
  const added = Object.entries(programs).filter(([name]) => !isUsers(name));
  const replaced = [...added.map(([name]) => name), ...(isUsers('erl_xcomp_sysroot') ? [] : ['erl_xcomp_sysroot'])];
  const kept: Conf = {
    ...conf,
    args: conf.args.filter((arg) => !replaced.includes(splitAssignment(arg)?.[0] ?? '')),
    variables: Object.fromEntries(Object.entries(conf.variables).filter(([name]) => !replaced.includes(name))),
    ...(portabilitySuffix(portability) !== '' && { portability }),
  };
  // Not in CC, so that the objects are those of the dynamic build, and come from ccache.
  const linking: Record<string, string> = portability.static
    ? { LDFLAGS: [...splitWords(conf.variables.LDFLAGS), '-static'].join(' ') }
    : {};
  return withVariables(kept, { ...Object.fromEntries(added), ...linking });
}

const archivesFlag: RegExp = /^--enable-static-(?:nifs|drivers)=(.*)/;
const archiveFolder: string = 'obj/static';

/** A static emulator loads nothing, so it gets OTP's NIFs and drivers as archives, beside any that the user names. */
export function withStaticNifs(conf: Conf): Conf {
  const ssl = optionValue(conf, 'with-ssl') ?? 'yes';
  const hasCrypto = ssl !== 'no' && optionValue(conf, 'with-crypto') !== 'no';
  const flag = (kind: string, names: string[]): string => {
    const users = (optionValue(conf, `enable-static-${kind}`) ?? '').split(',').filter((each) => /\.a\b/.test(each));
    return `--enable-static-${kind}=${[...names.map((name) => `${archiveFolder}/${name}.a`), ...users].join(',')}`;
  };
  const libcrypto = [...(isAbsolute(ssl) ? [`-L${ssl}/lib`] : []), '-lcrypto'];
  return withFlags(conf, [
    flag('nifs', ['asn1rt_nif', 'dyntrace', ...(hasCrypto ? ['crypto'] : [])]),
    flag('drivers', ['trace_file_drv', 'trace_ip_drv']),
    ...(hasCrypto ? [`LIBS=${[...splitWords(conf.variables.LIBS), ...libcrypto].join(' ')}`] : []),
  ]);
}

/** The archives that `withStaticNifs` has named in configure's arguments, relative to erts/emulator. */
export function staticArchives(args: string[]): string[] {
  const named = args.flatMap((arg) => archivesFlag.exec(arg)?.[1]?.split(',') ?? []);
  return named.filter((path) => path.startsWith(`${archiveFolder}/`));
}
