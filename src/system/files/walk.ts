import { type Dirent, readdirSync } from 'node:fs';
import { errorCode } from '../report/errors.js';

export interface WalkEntry {
  /** Relative to the root, with `/` between names. */
  path: string;
  kind: 'file' | 'folder' | 'link' | 'other';
}

/** A folder's entries in byte order of their names; none if it is not there. */
export function listFolder(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}

type Keep = (entry: WalkEntry) => boolean;

/**
 * Everything under `root`, sorted, a folder before its contents. Links are not followed.
 * A folder is read when it is reached, so memory does not follow the size of the tree.
 */
export function* walkLazily(root: string, keep: Keep = (): boolean => true): Generator<WalkEntry> {
  // A stack, as recursion would pass each entry up through a generator for every folder above it.
  const pending: WalkEntry[] = [];
  const open = (prefix: string): void => {
    for (const item of listFolder(`${root}/${prefix}`).reverse()) {
      const kind = item.isFile() ? 'file' : item.isDirectory() ? 'folder' : item.isSymbolicLink() ? 'link' : 'other';
      pending.push({ path: prefix + item.name, kind });
    }
  };
  open('');
  for (let entry = pending.pop(); entry; entry = pending.pop()) {
    if (!keep(entry)) continue;
    yield entry;
    if (entry.kind === 'folder') open(`${entry.path}/`);
  }
}

/** All that `walkLazily` gives, as a list. */
export function walk(root: string, keep?: Keep): WalkEntry[] {
  return [...walkLazily(root, keep)];
}
