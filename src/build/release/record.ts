import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { BuildRecord } from '../plan/platform.js';

/** A release is known by its emulator and its applications, so it can be moved, copied or Installed. */
function keyOf(release: string): string | undefined {
  const emulator = listFolder(release)
    .filter(({ name }) => name.startsWith('erts-'))
    .flatMap(({ name }) => ['beam.smp', 'beam.smp.dll', 'beam'].map((file) => join(release, name, 'bin', file)))
    .find((file) => existsSync(file));
  const applications = listFolder(join(release, 'lib')).map(({ name }) => name);
  return emulator && digestOf([digestOfFile(emulator), ...applications].join());
}

export function saveBuildRecord(release: string, record: BuildRecord): void {
  const key = keyOf(release);
  if (key) writeEntry('releases', key, record);
}

/** How a release was built, if it was built with this cache. */
export function findBuildRecord(release: string): BuildRecord | undefined {
  const key = keyOf(release);
  return key === undefined ? undefined : readEntry<BuildRecord>('releases', key);
}
