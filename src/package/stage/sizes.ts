import { lstatSync } from 'node:fs';
import { findMachineCode } from '../../app/native/machine-code.js';
import { readRelease } from '../../release/layout/read.js';
import { onDisk, showName } from '../../system/files/names.js';
import { walkLazily } from '../../system/files/walk.js';

export interface SizeOfPart {
  name: string;
  bytes: number;
}

/** What a package's files take once they are unpacked. Each list has its largest first. */
export interface Sizes {
  bytes: number;
  /** These add up to `bytes`: `erts` has the emulator too, and `(other)` the files of no application. */
  applications: SizeOfPart[];
  /** Programs and libraries, by their paths in the prefix. Each also counts for its application. */
  nativeFiles: SizeOfPart[];
}

export function sizesOf(folder: string): Sizes {
  const release = readRelease(folder);
  const bytesOf = (path: string): number => lstatSync(onDisk(folder, path)).size;
  const owners = new Map(release.applications.map((each) => [each.folder, each.name]));
  const totals = new Map<string, number>();
  for (const { path, kind } of walkLazily(folder)) {
    const name = /^erts-[^/]+\//.test(path) ? 'erts' : (owners.get(path.split('/', 2).join('/')) ?? '(other)');
    if (kind === 'file') totals.set(name, (totals.get(name) ?? 0) + bytesOf(path));
  }
  const ranked = (parts: [string, number][]): SizeOfPart[] =>
    parts.map(([name, bytes]) => ({ name, bytes })).sort((a, b) => b.bytes - a.bytes);
  return {
    bytes: [...totals.values()].reduce((sum, bytes) => sum + bytes, 0),
    applications: ranked([...totals]),
    nativeFiles: ranked(findMachineCode(folder, release).map(({ path }) => [showName(path), bytesOf(path)])),
  };
}
