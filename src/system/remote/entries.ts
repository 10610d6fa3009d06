import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { blobPath } from '../cache/blobs.js';
import { peekEntry } from '../cache/entries.js';
import { cachePath } from '../cache/location.js';
import { digestOfFile } from '../files/digest.js';
import { walk } from '../files/walk.js';
import type { Context } from '../report/context.js';
import { pullArchive, pushArchive } from './archives.js';

/** Moves checked blobs into the cache, and then the entries that name them. */
function adopt(folder: string, { cache }: Context): void {
  const paths = walk(folder).flatMap(({ path, kind }) => (kind === 'file' ? path : []));
  const blobs = paths.filter((path) => /^blobs\/([0-9a-f]{2})\/\1[0-9a-f]{62}$/.test(path));
  const entries = paths.filter((path) => /^(steps|beams)\/[\w-]+$/.test(path));
  const damaged = blobs.some((path) => digestOfFile(join(folder, path)) !== basename(path));
  if (damaged || blobs.length + entries.length < paths.length) throw new Error('an entry is damaged');
  for (const path of [...blobs, ...entries]) {
    const destination = join(dirname(cachePath(cache, 'blobs')), path);
    mkdirSync(dirname(destination), { recursive: true });
    renameSync(join(folder, path), destination);
  }
}

/** Adds to the cache what another machine stored for `key`. Gives whether there was any. */
export function pullEntries(key: string, what: string, context: Context): Promise<boolean> {
  return pullArchive(key, what, context, (folder) => adopt(folder, context));
}

/** Stores some entries of the cache for `key`, with their blobs. */
export function pushEntries(key: string, area: 'steps' | 'beams', names: string[], context: Context): Promise<void> {
  const { cache } = context;
  const top = dirname(cachePath(cache, area));
  const files = names.flatMap((name) => {
    const blobs = peekEntry<{ blobs: string[] }>(cache, area, name)?.blobs.map((digest) => blobPath(cache, digest));
    return blobs?.every((blob) => existsSync(blob)) ? [cachePath(cache, area, name), ...blobs] : [];
  });
  return pushArchive(
    key,
    top,
    [...new Set(files)].map((file) => relative(top, file)),
    context,
  );
}
