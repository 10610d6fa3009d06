import type { Binary } from '../../../readers/elf/binaries.js';
import { type Check, failed, firstFew, passed, skipped } from '../../../release/checks/check.js';
import type { Subject } from '../../../release/checks/subject.js';

function compareVersions(one: string, other: string): number {
  return one.localeCompare(other, 'en', { numeric: true });
}

/** The newest `GLIBC_` symbol version that any of the files needs, such as `2.34`. */
export function newestGlibc(binaries: Binary[]): string | undefined {
  return binaries
    .flatMap(({ elf }) => Object.values(elf.versionsNeeded).flat())
    .flatMap((version) => /^GLIBC_(\d[\d.]*)$/.exec(version)?.[1] ?? [])
    .sort(compareVersions)
    .at(-1);
}

export function checkGlibc({ binaries, expected, conf }: Subject): Check {
  const maxGlibc = expected.maxGlibc ?? conf?.portability?.glibc;
  const newest = newestGlibc(binaries);
  if (newest === undefined) return skipped('glibc', 'nothing in the release is linked dynamically to glibc');
  const users = firstFew(binaries.filter((binary) => newestGlibc([binary]) === newest).map(({ path }) => path));
  if (maxGlibc === undefined || compareVersions(newest, maxGlibc) <= 0) {
    return passed('glibc', `needs glibc ${newest} or later`);
  }
  return failed(
    'glibc',
    `the board has glibc ${maxGlibc}, but ${newest} is needed by ${users}`,
    `build with --glibc ${maxGlibc}, with a toolchain whose glibc is no newer than the board's, or for musl`,
  );
}
