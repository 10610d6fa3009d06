import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachePath } from '../../../../system/cache/location.js';
import { withApt } from '../../../../system/debian/apt.js';
import type { Apt } from '../../../../system/debian/packages.js';
import { packageField, unpackPackage } from '../../../../system/debian/packages.js';
import { ownSuite } from '../../../../system/debian/repositories.js';
import { fetchDebianSource } from '../../../../system/debian/source.js';
import { type Part, pinOf, useDebianEntry } from '../../../../system/debian/updates.js';
import { withScratchFolder } from '../../../../system/files/atomic.js';
import { placeName } from '../../../../system/files/digest.js';
import type { Context } from '../../../../system/report/context.js';
import { execute } from '../../../../system/tasks/execute.js';
import type { Target } from '../../../../target/table.js';
import { targets } from '../../../../target/table.js';
import { libraryTask, type Recipe } from '../../../../toolchain/library/build.js';
import { toolchain } from '../../../../toolchain/roots/environment.js';
import { targetRecipe } from '../../../../toolchain/sysroot/from-source.js';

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

async function compile(target: Target, folder: string, lookNow: boolean, context: Context): Promise<string> {
  const base = await targetRecipe(target, context);
  const source = await fetchDebianSource('busybox', { lookNow }, context);
  const chosen = [...applets.map((name) => name.toUpperCase()), ...features];
  const enable = (line: string, name: string): string => (chosen.includes(name) ? `CONFIG_${name}=y` : line);
  const work: Recipe['work'] = ({ tree, destination, jobs }) => {
    const words = [
      `-j${jobs}`,
      `CROSS_COMPILE=${target.triplet}-`,
      `CC=${toolchain(target).CC}`,
      'KCONFIG_NOTIMESTAMP=1',
    ];
    const config = join(tree, '.config');
    const perform = async (): Promise<void> =>
      writeFileSync(config, readFileSync(config, 'utf8').replace(/^# CONFIG_(\w+) is not set$/gm, enable));
    return [
      { file: 'make', args: [...words, 'allnoconfig'] },
      { describe: `enable ${chosen.join(' ')}`, perform },
      { file: 'make', args: [...words, 'busybox'] },
      { file: 'install', args: ['-D', 'busybox', join(destination, 'usr/busybox')] },
    ];
  };
  const built = await execute(libraryTask({ ...base, name: 'busybox', work }, [source]), context);
  copyFileSync(join(built, 'usr/busybox'), join(folder, 'busybox'));
  copyFileSync(join(source.folder, 'debian/copyright'), join(folder, 'copyright'));
  return source.version;
}

/** A folder with a static `busybox` for the target, its `copyright` and its `source`: Debian's own, or made from Debian's source. */
export function busyboxFor(target: Target, context: Context): Promise<string> {
  const architecture = target.architectures.deb;
  const inDebian = targets.some(({ cpu, packaged }) => packaged && cpu === target.cpu) && !target.belowDebian;
  const key = placeName([ownSuite(), applets, features]);
  const [path, what] = [
    cachePath(
      context.cache,
      'sysroots',
      `busybox-${target.libc === 'musl' && !inDebian ? target.name : architecture}-${key}`,
    ),
    `BusyBox for ${architecture}`,
  ];
  const fill = (folder: string, _own: Context, lookNow: boolean): Promise<void> =>
    withScratchFolder(async (work) => {
      const unpack = async (apt: Apt): Promise<string | undefined> =>
        (await apt.has('busybox-static')) ? takePackage(apt, folder, work, context) : undefined;
      const packaged = inDebian ? await withApt(what, { architecture }, context, unpack) : undefined;
      const version = packaged ?? (await compile(target, folder, lookNow, context));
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
