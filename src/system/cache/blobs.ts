import { copyFileSync, mkdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { partialPath } from '../files/atomic.js';
import { digestOf, digestOfFile } from '../files/digest.js';
import { markUsed } from './entries.js';
import { cachePath } from './location.js';

/** File contents, named by their SHA-256, so that entries share them and damage shows. */
export function blobPath(digest: string): string {
  return cachePath('blobs', digest.slice(0, 2), digest);
}

export function isIntact(digest: string): boolean {
  try {
    return digestOfFile(blobPath(digest)) === digest;
  } catch {
    return false;
  }
}

export function storeFile(file: string): string {
  const digest = digestOfFile(file);
  const path = blobPath(digest);
  if (statSync(path, { throwIfNoEntry: false }) && isIntact(digest)) {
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
export function readBlob(digest: string): Buffer | undefined {
  try {
    const content = readFileSync(blobPath(digest));
    return digestOf(content) === digest ? content : undefined;
  } catch {
    return undefined;
  }
}
