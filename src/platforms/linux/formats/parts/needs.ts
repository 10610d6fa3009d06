import { basename } from 'node:path';
import { spareBinaries } from '../../../../app/bundle/checks.js';
import { findBinaries } from '../../../../readers/elf/binaries.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { readRelease } from '../../../../release/layout/read.js';

/** A shared library that the target system must provide. */
export interface Need {
  soname: string;
  /** The symbol versions that it must define, such as `GLIBC_2.34`. */
  versions: string[];
}

/** The programs and shared libraries of a release that its target can use. */
export function linkedFiles(folder: string): Elf[] {
  const spare = spareBinaries(readRelease(folder));
  return findBinaries(folder, (path) => !spare.has(path))
    .binaries.map(({ elf }) => elf)
    .filter(({ type }) => type === 'executable' || type === 'shared');
}

/** What the binaries need and do not bring with them, sorted. */
export function neededLibraries(binaries: Elf[]): Need[] {
  const own = new Set(binaries.flatMap(({ path, soname }) => [basename(path), soname]));
  const sonames = [...new Set(binaries.flatMap(({ needed }) => needed))].filter((soname) => !own.has(soname));
  return sonames.sort().map((soname) => ({
    soname,
    versions: [...new Set(binaries.flatMap(({ versionsNeeded }) => versionsNeeded[soname] ?? []))].sort(),
  }));
}

export function compareVersions(one: string, other: string): number {
  return one.localeCompare(other, 'en', { numeric: true });
}

/** The highest version of a family, such as `2.34` for `GLIBC`. */
export function highestVersion(needs: Pick<Need, 'versions'>[], family: string): string | undefined {
  return needs
    .flatMap(({ versions }) => versions)
    .flatMap((version) => new RegExp(`^${family}_(\\d[\\d.]*)$`).exec(version)?.[1] ?? [])
    .sort(compareVersions)
    .at(-1);
}
