import {
  chmodSync,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { readChunks } from '../files/digest.js';
import type { Cache } from '../report/context.js';
import { InputError } from '../report/errors.js';
import { blobPath, isIntact, storeFile } from './blobs.js';
import { readEntry, writeEntry } from './entries.js';
import { relocate } from './relocate.js';

interface Item {
  path: string;
  /** A file has a blob, a link has a target, and a folder has neither. */
  blob?: string;
  target?: string;
  mode: number;
  /** The place of its modification time among those of the others. */
  rank: number;
  /** A text file that names the tree. */
  rooted?: true;
}

/** The files that a finished step made. */
export interface Snapshot {
  root: string;
  items: Item[];
  blobs: string[];
}

const largestText: number = 16 * 1024 * 1024;

function namesRoot(file: string, size: number, root: string): boolean {
  if (size > largestText || /\.(o|a|so|beam)$/.test(file)) return false;
  let binary = false;
  readChunks(file, (piece) => (binary ||= piece.includes(0)));
  return !binary && readFileSync(file).includes(root);
}

export function saveSnapshot(cache: Cache, key: string, root: string, paths: string[]): void {
  const found = paths.map((path) => ({ path, status: lstatSync(join(root, path)) }));
  const times = [...new Set(found.map(({ status }) => status.mtimeMs))].sort((a, b) => a - b);
  const ranks = new Map(times.map((time, rank) => [time, rank]));
  const items = found.map(({ path, status }): Item => {
    const file = join(root, path);
    const item: Item = { path, mode: status.mode & 0o777, rank: ranks.get(status.mtimeMs) ?? 0 };
    if (status.isSymbolicLink()) item.target = readlinkSync(file);
    if (status.isFile()) item.blob = storeFile(cache, file);
    if (status.isFile() && namesRoot(file, status.size, root)) item.rooted = true;
    return item;
  });
  const blobs = [...new Set(items.flatMap(({ blob }) => blob ?? []))];
  writeEntry(cache, 'steps', key, { root, items, blobs } satisfies Snapshot);
}

/** Whether every item has a plain path that leads through none of the others' links. */
function staysInside({ items }: Snapshot): boolean {
  const links = new Set(items.flatMap(({ path, target }) => (target ? path : [])));
  const isDirect = (path: string): boolean => path === '.' || (!links.has(path) && isDirect(dirname(path)));
  return items.every(
    ({ path, blob, target }) => !(blob && target) && !/(^|\/)\.{0,2}(\/|$)/.test(path) && isDirect(dirname(path)),
  );
}

/** The snapshot of that key, if every file of it is whole. */
export function findSnapshot(cache: Cache, key: string): Snapshot | undefined {
  const snapshot = readEntry<Snapshot>(cache, 'steps', key);
  if (!Array.isArray(snapshot?.items) || !staysInside(snapshot)) return undefined;
  const blobs = new Set(snapshot.items.flatMap(({ blob }) => blob ?? []));
  return [...blobs].every((blob) => isIntact(cache, blob)) ? snapshot : undefined;
}

/** Writes a snapshot into a tree, dated now and in its original order, so that make finds it up to date. */
export function restoreSnapshot(cache: Cache, snapshot: Snapshot, root: string): void {
  const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
  const ready = new Set(['.']);
  const makeFolder = (path: string): void => {
    if (ready.has(path)) return;
    makeFolder(dirname(path));
    if (lstatSync(join(root, path), { throwIfNoEntry: false })?.isSymbolicLink()) {
      throw new InputError(`${join(root, path)} is a link, where the cached result has a folder`, {
        hint: 'add --no-cache',
      });
    }
    mkdirSync(join(root, path), { recursive: true });
    ready.add(path);
  };
  for (const { path, blob, target, mode, rooted } of snapshot.items) {
    const file = join(root, path);
    makeFolder(blob || target ? dirname(path) : path);
    if (blob || target) rmSync(file, { force: true });
    if (target) symlinkSync(relocate(target, snapshot.root, root), file);
    if (!blob) continue;
    if (rooted && snapshot.root !== root) {
      const text = readFileSync(blobPath(cache, blob), 'latin1');
      writeFileSync(file, relocate(text, asBytes(snapshot.root), asBytes(root)), 'latin1');
    } else copyFileSync(blobPath(cache, blob), file);
    chmodSync(file, mode & 0o777);
  }
  const now = Date.now() / 1000;
  for (const { path, blob, rank } of snapshot.items) {
    const time = now + rank * 2e-6;
    if (blob) utimesSync(join(root, path), time, time);
  }
}
