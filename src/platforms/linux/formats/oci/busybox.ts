import { copyFileSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachePath } from '../../../../system/cache/location.js';
import { withApt } from '../../../../system/debian/apt.js';
import type { Apt } from '../../../../system/debian/packages.js';
import { packageField, unpackPackage } from '../../../../system/debian/packages.js';
import { ownSuite } from '../../../../system/debian/repositories.js';
import { fetchDebianSource } from '../../../../system/debian/source.js';
import { type Part, pinOf, useDebianEntry } from '../../../../system/debian/updates.js';
import { run } from '../../../../system/exec/process.js';
import { requireTools } from '../../../../system/exec/tools.js';
import { withScratchFolder } from '../../../../system/files/atomic.js';
import { digestOf } from '../../../../system/files/digest.js';
import type { Context } from '../../../../system/report/context.js';
import type { Target } from '../../../../target/table.js';
import { targets } from '../../../../target/table.js';
import { toolchainOnPath } from '../../../../toolchain/made/make.js';
import { recipeEnvironment, toolchain } from '../../../../toolchain/roots/environment.js';
import { sourceBuildTools } from '../../../../toolchain/sysroot/from-source.js';

/** What our start scripts, relx's and mix's use, what their hooks commonly do, and df for os_mon. */
export const applets: string[] = `sh awk basename cat chmod cmp cp cut date dd df dirname echo egrep env expr false find
  grep head hostname id kill ln logger ls mkdir mkfifo mktemp mv od printf ps pwd readlink realpath rm rmdir sed seq sleep
  sort stat tail tee test touch tr true uname uniq wc which whoami xargs`.split(/\s+/);

const features: string[] = [
  ...'STATIC LFS SH_IS_ASH ASH_ECHO ASH_PRINTF ASH_TEST ASH_CMDCMD ASH_GETOPTS ASH_INTERNAL_GLOB TEST1 LONG_OPTS'.split(
    ' ',
  ),
  // DESKTOP brings od's usual options, and SORT_BIG the -V with which relx compares versions.
  ...['BUSYBOX', 'DESKTOP', 'ASH_ALIAS', 'FLOAT_DURATION'],
  ...`SH_MATH SH_MATH_64 FANCY_HEAD FANCY_TAIL FANCY_ECHO FANCY_SLEEP READLINK_FOLLOW TR_CLASSES SORT_BIG DF_FANCY STAT_FORMAT
    FIND_TYPE FIND_MAXDEPTH FIND_EXEC LS_FOLLOWLINKS LS_SORTFILES`
    .split(/\s+/)
    .map((name) => `FEATURE_${name}`),
];

async function takePackage(apt: Apt, folder: string, work: string, context: Context): Promise<string> {
  const deb = await unpackPackage(apt, 'busybox-static', work, pinOf('busybox', context));
  copyFileSync(
    join(work, existsSync(join(work, 'bin/busybox')) ? 'bin' : 'usr/bin', 'busybox'),
    join(folder, 'busybox'),
  );
  copyFileSync(join(work, 'usr/share/doc/busybox-static/copyright'), join(folder, 'copyright'));
  return packageField(deb, 'Version');
}

async function compile(target: Target, folder: string, work: string, context: Context): Promise<string> {
  await requireTools(sourceBuildTools(target), context);
  const source = await fetchDebianSource('busybox', {}, context);
  cpSync(source.folder, work, { recursive: true });
  const env = {
    ...recipeEnvironment(target, []),
    ...(await toolchainOnPath(target, context)),
    KCONFIG_NOTIMESTAMP: '1',
  };
  const make = (...args: string[]): Promise<string> =>
    run('make', [`-j${context.jobs}`, `CROSS_COMPILE=${target.triplet}-`, `CC=${toolchain(target).CC}`, ...args], {
      cwd: work,
      env,
    });
  await make('allnoconfig');
  const chosen = new Set([...applets.map((name) => name.toUpperCase()), ...features]);
  const enable = (line: string, name: string): string => (chosen.has(name) ? `CONFIG_${name}=y` : line);
  writeFileSync(
    join(work, '.config'),
    readFileSync(join(work, '.config'), 'utf8').replace(/^# CONFIG_(\w+) is not set$/gm, enable),
  );
  await make('busybox');
  copyFileSync(join(work, 'busybox'), join(folder, 'busybox'));
  copyFileSync(join(work, 'debian/copyright'), join(folder, 'copyright'));
  return source.version;
}

/** A folder with a static `busybox` for the target, its `copyright` and its `source`: Debian's own, or made from Debian's source. */
export function busyboxFor(target: Target, context: Context): Promise<string> {
  const architecture = target.architectures.deb;
  // Debian's programs for MIPS need a floating-point unit.
  const inDebian =
    targets.some(({ cpu, packaged }) => packaged && cpu === target.cpu) && !target.cpuFlags?.includes('-msoft-float');
  const key = digestOf(JSON.stringify([ownSuite(), applets, features])).slice(0, 12);
  const [path, what] = [
    cachePath(
      context.cache,
      'sysroots',
      `busybox-${target.libc === 'musl' && !inDebian ? target.name : architecture}-${key}`,
    ),
    `BusyBox for ${architecture}`,
  ];
  const fill = (folder: string): Promise<void> =>
    withScratchFolder(async (work) => {
      const unpack = async (apt: Apt): Promise<string | undefined> =>
        (await apt.has('busybox-static')) ? takePackage(apt, folder, work, context) : undefined;
      const packaged = inDebian ? await withApt(what, { architecture }, context, unpack) : undefined;
      const version = packaged ?? (await compile(target, folder, work, context));
      writeFileSync(
        join(folder, 'source'),
        `BusyBox is under the GPL, version 2. This one is from Debian's source package busybox ${version}.\n`,
      );
      const part: Part = packaged
        ? { name: 'busybox', package: 'busybox-static', version, architecture }
        : { name: 'busybox', package: 'busybox', version };
      writeFileSync(join(folder, 'part.json'), JSON.stringify(part));
    });
  const read = (folder: string): string | undefined =>
    ['busybox', 'copyright', 'source', 'part.json'].every((name) => existsSync(join(folder, name)))
      ? folder
      : undefined;
  const partsOf = (folder: string): Part[] => [JSON.parse(readFileSync(join(folder, 'part.json'), 'utf8'))];
  return useDebianEntry({ path, what, read, fill, partsOf, pinnable: ['busybox'] }, context);
}
