import { basename } from 'node:path';
import { findBinaries } from '../../../../readers/elf/binaries.js';
import { sameCpu } from '../../../../readers/elf/read.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { readRelease } from '../../../../release/layout/read.js';

/** A shared library that the target system must provide. */
export interface Need {
  soname: string;
  /** The symbol versions that it must define, such as `GLIBC_2.34`. */
  versions: string[];
}

/** The programs and shared libraries of a release, for its own CPU. */
export function linkedFiles(folder: string): Elf[] {
  const emulator = readRelease(folder).elf;
  return findBinaries(folder)
    .binaries.map(({ elf }) => elf)
    .filter((elf) => (elf.type === 'executable' || elf.type === 'shared') && emulator && sameCpu(elf, emulator));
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
export function highestVersion(needs: Need[], family: string): string | undefined {
  return needs
    .flatMap(({ versions }) => versions)
    .flatMap((version) => new RegExp(`^${family}_(\\d[\\d.]*)$`).exec(version)?.[1] ?? [])
    .sort(compareVersions)
    .at(-1);
}
