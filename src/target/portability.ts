import { runsUbuntu } from '../system/debian/repositories.js';
import { InputError } from '../system/report/errors.js';
import { muslTargetFor } from './find.js';
import type { Target } from './table.js';
import { llvmTools, targets } from './table.js';

/** What a release may ask of the system that it runs on. */
export interface Portability {
  /** The newest glibc that it may need, such as `2.31`. */
  glibc?: string;
  /** For a musl target: programs with no loader and no shared library. */
  static?: boolean;
}

/** Where a glibc that can be built against comes from. */
export type GlibcSource = { version: string } & (
  | {
      /** A release of the build machine's distribution. */
      suite: string;
      /** The GCC release whose C++ library it has. */
      gcc: number;
    }
  | {
      /** The version of conda-forge's sysroot. */
      conda: string;
    }
);

const debian: GlibcSource[] = [
  { version: '2.31', suite: 'bullseye', gcc: 10 },
  { version: '2.36', suite: 'bookworm', gcc: 12 },
];
const ubuntu: GlibcSource[] = [
  { version: '2.31', suite: 'focal', gcc: 9 },
  { version: '2.35', suite: 'jammy', gcc: 11 },
];
// The suites that have 2.31 are past their support, so where conda-forge has the CPU, its 2.28 serves for that too.
const conda: GlibcSource[] = [
  { version: '2.17', conda: '2.17' },
  { version: '2.28', conda: '2.28' },
  { version: '2.31', conda: '2.28' },
];

const withOlderGlibc: string[] = ['x86_64', 'aarch64', 'armhf'];

/** The newest glibc at hand that is no newer than `version`. */
export function glibcSource(version: string, target?: Target): GlibcSource {
  const suites = runsUbuntu() ? ubuntu : debian;
  const sources = target?.bits === 32 ? suites : [...conda, ...suites.slice(1)];
  const minor = (text: string): number => Number(/^2\.(\d{1,3})$/.exec(text)?.[1]);
  const found = sources.findLast((source) => minor(source.version) <= minor(version));
  if (found) return found;
  throw new InputError(
    `glibc ${JSON.stringify(version.slice(0, 40))} cannot be supplied${target ? ` for ${target.name}` : ''}`,
    {
      hint: `give ${sources[0]?.version} or a later one; for an older system, use a musl target with --static`,
    },
  );
}

export function takesGlibc(target: Target | undefined): boolean {
  return target?.libc === 'glibc';
}

export function takesStatic(target: Target | undefined): boolean {
  return target?.libc === 'musl';
}

/** The target as it is built for `portability`, which is refused where it does not fit. */
export function portableTarget(target: Target | undefined, portability: Portability): Target | undefined {
  const { glibc } = portability;
  if (portability.static && !takesStatic(target)) {
    const twin = target?.platform === 'linux' ? muslTargetFor(target.cpu) : undefined;
    const names = (twin ? [twin] : targets.filter(takesStatic)).map(({ name }) => name);
    throw new InputError(`--static is for the built-in musl targets${target ? `, not for ${target.name}` : ''}`, {
      hint: `give --target ${names.join(' or ')}`,
    });
  }
  if (glibc === undefined) return target;
  if (target === undefined || !withOlderGlibc.includes(target.name)) {
    throw new InputError(`no other glibc can be supplied for ${target?.name ?? 'a conf of your own'}`, {
      hint: `--glibc is for --target ${withOlderGlibc.join(', ')}; a musl target with --static runs on any Linux`,
    });
  }
  return { ...target, glibc: glibcSource(glibc, target).version, tools: llvmTools, packaged: false };
}

/** What tells such a build from the target's plain one, in the names of its files. */
export function portabilitySuffix({ glibc, static: isStatic }: Portability): string {
  return isStatic ? '-static' : glibc ? `-glibc${glibc}` : '';
}

/** Whether otp-cross makes the target's toolchain. */
export function hasMadeToolchain(target: Target | undefined): boolean {
  return target !== undefined && (target.libc === 'musl' || target.glibc !== undefined);
}
