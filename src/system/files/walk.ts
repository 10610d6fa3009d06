import { type Dirent, readdirSync } from 'node:fs';
import { errorCode } from '../report/errors.js';
import { decodeName, nameBytes, onDisk } from './names.js';

export interface WalkEntry {
  /** Relative to the root, with `/` between names. It may not be UTF-8, so `node:fs` takes it through `onDisk`. */
  path: string;
  kind: 'file' | 'folder' | 'link' | 'other';
}

function readEntries(folder: string): Dirent[] {
  const entries = readdirSync(onDisk(folder), { withFileTypes: true });
  // Node puts U+FFFD for what it cannot decode. That is rare, and reading bytes is slower.
  if (!entries.some(({ name }) => name.includes('\uFFFD'))) return entries;
  const raw = readdirSync(nameBytes(folder), { withFileTypes: true, encoding: 'buffer' });
  return raw.map((entry) => Object.assign(entry as unknown as Dirent, { name: decodeName(entry.name) }));
}

/** A folder's entries in byte order of their names; none if it is not there. */
export function listFolder(folder: string): Dirent[] {
  try {
    return readEntries(folder).sort((a, b) => (a.name < b.name ? -1 : 1));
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
