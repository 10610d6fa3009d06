import type { Binary } from '../../../readers/elf/binaries.js';
import { type Check, failed, firstFew, passed, skipped } from '../../../release/checks/check.js';
import type { Subject } from '../../../release/checks/subject.js';
import { compareVersions, highestVersion } from '../formats/parts/needs.js';

/** The newest `GLIBC_` symbol version that any of the files needs, such as `2.34`. */
export function newestGlibc(binaries: Binary[]): string | undefined {
  const needs = binaries.map(({ elf }) => ({ versions: Object.values(elf.versionsNeeded).flat() }));
  return highestVersion(needs, 'GLIBC');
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
