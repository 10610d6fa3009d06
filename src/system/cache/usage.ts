import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isPartialName } from '../files/atomic.js';
import { listFolder, walk } from '../files/walk.js';
import type { Cache } from '../report/context.js';
import { peekEntry } from './entries.js';
import { type CacheArea, cacheAreas, cachePath } from './location.js';

export interface Stored {
  path: string;
  bytes: number;
  usedAt: number;
}

export interface CacheEntry extends Stored {
  area: CacheArea;
  /** The blobs that it keeps alive. */
  blobs: string[];
}

export function measure(path: string): Stored {
  const status = lstatSync(path, { throwIfNoEntry: false });
  const sizeOf = (file: string): number => lstatSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const inside = status?.isDirectory() ? walk(path).filter(({ kind }) => kind === 'file') : [];
  const bytes = inside.reduce((sum, file) => sum + sizeOf(join(path, file.path)), status?.isFile() ? status.size : 0);
  return { path, bytes, usedAt: status?.mtimeMs ?? 0 };
}

/** Every entry, the most recently used first. Those still being written are among them. */
export function listEntries(cache: Cache): CacheEntry[] {
  const entries = cacheAreas.flatMap((area) =>
    listFolder(cachePath(cache, area)).map(({ name }): CacheEntry => {
      const hasBlobs = (area === 'steps' || area === 'beams') && !isPartialName(name);
      const blobs = (hasBlobs && peekEntry<{ blobs: string[] }>(cache, area, name)?.blobs) || [];
      return { area, blobs, ...measure(cachePath(cache, area, name)) };
    }),
  );
  return entries.sort((a, b) => b.usedAt - a.usedAt);
}

/** By digest. */
export function listBlobs(cache: Cache): Map<string, Stored> {
  const files = walk(cachePath(cache, 'blobs')).filter(({ kind }) => kind === 'file');
  return new Map(files.map(({ path }) => [basename(path), measure(cachePath(cache, 'blobs', path))]));
}

export interface AreaUsage {
  area: CacheArea | 'ccache';
  entries: number;
  bytes: number;
}

/** What each area holds. A blob counts for the first area that uses it. */
export function cacheUsage(cache: Cache): AreaUsage[] {
  const [entries, blobs] = [listEntries(cache), listBlobs(cache)];
  const takeBlob = (digest: string): number => {
    const bytes = blobs.get(digest)?.bytes ?? 0;
    blobs.delete(digest);
    return bytes;
  };
  const total = (sizes: number[]): number => sizes.reduce((sum, size) => sum + size, 0);
  const areas = cacheAreas.map((area): AreaUsage => {
    const own = entries.filter((entry) => entry.area === area);
    return {
      area,
      entries: own.length,
      bytes: total(own.flatMap((entry) => [entry.bytes, ...entry.blobs.map(takeBlob)])),
    };
  });
  const objects = walk(cachePath(cache, 'ccache')).filter(({ path }) => path.endsWith('R')).length;
  return [...areas, { area: 'ccache', entries: objects, bytes: measure(cachePath(cache, 'ccache')).bytes }];
}
