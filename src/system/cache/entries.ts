import { readFileSync, utimesSync } from 'node:fs';
import { writeAtomically } from '../files/atomic.js';
import { digestOf } from '../files/digest.js';
import type { Cache } from '../report/context.js';
import { type CacheArea, cachePath } from './location.js';

/** Marks an entry as used now, for pruning. A cache that cannot be written to can still be read. */
export function markUsed(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {}
}

/** Reads an entry without marking it as used. One that is missing or damaged gives nothing. */
export function peekEntry<T>(cache: Cache, area: CacheArea, key: string): T | undefined {
  try {
    const text = readFileSync(cachePath(cache, area, key), 'utf8');
    const body = text.slice(text.indexOf('\n') + 1);
    return text.startsWith(`${digestOf(key + body)}\n`) ? (JSON.parse(body) as T) : undefined;
  } catch {
    return undefined;
  }
}

export function readEntry<T>(cache: Cache, area: CacheArea, key: string): T | undefined {
  const entry = peekEntry<T>(cache, area, key);
  if (entry !== undefined) markUsed(cachePath(cache, area, key));
  return entry;
}

/** Stores JSON under a line with its checksum. An entry keeps the blobs alive that its `blobs` lists. */
export function writeEntry(cache: Cache, area: CacheArea, key: string, entry: object): void {
  const body = JSON.stringify(entry);
  writeAtomically(cachePath(cache, area, key), `${digestOf(key + body)}\n${body}`);
}
