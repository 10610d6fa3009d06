import { renameSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { isPartialName, partialPath } from '../files/atomic.js';
import type { Cache } from '../report/context.js';
import { cacheAreas, cachePath } from './location.js';
import { listBlobs, listEntries, measure, type Stored } from './usage.js';

// Another build may still be writing, or compiling against, what it touched this recently.
const inUseMilliseconds: number = 3_600_000;

/** Renamed first, so that a folder is never seen half removed. Gives the bytes freed. */
function remove({ path, bytes }: Stored): number {
  const doomed = partialPath(path);
  try {
    renameSync(path, doomed);
  } catch {
    return 0;
  }
  rmSync(doomed, { recursive: true, force: true });
  return bytes;
}

/** Removes the least recently used entries until the cache fits its limit, and what killed builds left. */
export function pruneCache(cache: Cache, limit: number = cache.limit()): number {
  const isRecent = ({ usedAt }: Stored): boolean => Date.now() - usedAt < inUseMilliseconds;
  const blobs = listBlobs(cache);
  const [kept, orphaned] = [new Set<string>(), new Set<string>()];
  let room = limit - measure(cachePath(cache, 'ccache')).bytes;
  let freed = 0;
  for (const entry of listEntries(cache)) {
    const own = [...new Set(entry.blobs)].filter((digest) => !kept.has(digest));
    const bytes = own.reduce((sum, digest) => sum + (blobs.get(digest)?.bytes ?? 0), entry.bytes);
    const partial = isPartialName(basename(entry.path));
    const busy = isRecent(entry) && (partial || entry.area === 'sysroots' || entry.area === 'sources');
    const keep = busy || (!partial && bytes <= room);
    for (const digest of own) (keep ? kept : orphaned).add(digest);
    if (keep) room -= bytes;
    else freed += remove(entry);
  }
  for (const [digest, blob] of blobs) {
    if (!kept.has(digest) && (orphaned.has(digest) || !isRecent(blob))) freed += remove(blob);
  }
  return freed;
}

/** Removes every entry. Only the folders that we make are touched, whatever else the cache's folder holds. */
export function clearCache(cache: Cache): number {
  const areas = [...cacheAreas, 'blobs', 'ccache'] as const;
  return areas.reduce((freed, area) => freed + remove(measure(cachePath(cache, area))), 0);
}
