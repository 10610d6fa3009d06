import { createHash } from 'node:crypto';
import { readFileSync, utimesSync } from 'node:fs';
import { writeAtomically } from '../files/atomic.js';
import type { Cache } from '../report/context.js';
import { type CacheArea, cachePath } from './location.js';

/** Marks an entry as used now, for pruning. A cache that cannot be written to can still be read. */
export function markUsed(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {}
}

/** The line that an entry's file starts with. */
function checksumLine(key: string, body: Buffer): string {
  return `${createHash('sha256').update(key).update(body).digest('hex')}\n`;
}

/** Reads an entry without marking it as used. One that is missing or damaged gives nothing. */
function peekBytes(cache: Cache, area: CacheArea, key: string): Buffer | undefined {
  try {
    const file = readFileSync(cachePath(cache, area, key));
    const start = file.indexOf('\n') + 1;
    const body = file.subarray(start);
    return file.toString('latin1', 0, start) === checksumLine(key, body) ? body : undefined;
  } catch {
    return undefined;
  }
}

export function readBytes(cache: Cache, area: CacheArea, key: string): Buffer | undefined {
  const body = peekBytes(cache, area, key);
  if (body) markUsed(cachePath(cache, area, key));
  return body;
}

export function writeBytes(cache: Cache, area: CacheArea, key: string, body: Buffer): void {
  writeAtomically(cachePath(cache, area, key), Buffer.concat([Buffer.from(checksumLine(key, body)), body]));
}

function parsed<T>(body: Buffer | undefined): T | undefined {
  return body && JSON.parse(body.toString());
}

export function peekEntry<T>(cache: Cache, area: CacheArea, key: string): T | undefined {
  return parsed(peekBytes(cache, area, key));
}

export function readEntry<T>(cache: Cache, area: CacheArea, key: string): T | undefined {
  return parsed(readBytes(cache, area, key));
}

/** Stores JSON. An entry keeps the blobs alive that its `blobs` lists. */
export function writeEntry(cache: Cache, area: CacheArea, key: string, entry: object): void {
  writeBytes(cache, area, key, Buffer.from(JSON.stringify(entry)));
}
