import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { partialPath } from '../files/atomic.js';
import { digestOf, digestOfFile } from '../files/digest.js';
import type { Cache } from '../report/context.js';
import { markUsed } from './entries.js';
import { cachePath } from './location.js';

/** File contents, named by their SHA-256, so that entries share them and damage shows. */
export function blobPath(cache: Cache, digest: string): string {
  return cachePath(cache, 'blobs', digest.slice(0, 2), digest);
}

export function isIntact(cache: Cache, digest: string): boolean {
  try {
    return digestOfFile(blobPath(cache, digest)) === digest;
  } catch {
    return false;
  }
}

export function storeFile(cache: Cache, file: string): string {
  const digest = digestOfFile(file);
  const path = blobPath(cache, digest);
  if (statSync(path, { throwIfNoEntry: false }) && isIntact(cache, digest)) {
    markUsed(path);
    return digest;
  }
  const partial = partialPath(path);
  mkdirSync(dirname(path), { recursive: true });
  try {
    copyFileSync(file, partial);
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
  return digest;
}

/** A small blob's content, if it is there and whole. */
export function readBlob(cache: Cache, digest: string): Buffer | undefined {
  try {
    const content = readFileSync(blobPath(cache, digest));
    return digestOf(content) === digest ? content : undefined;
  } catch {
    return undefined;
  }
}
