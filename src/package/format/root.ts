import {
  chmodSync,
  closeSync,
  constants,
  copyFileSync,
  lstatSync,
  lutimesSync,
  mkdirSync,
  openSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { nameBytes, onDisk } from '../../system/files/names.js';
import { type WalkEntry, walkLazily } from '../../system/files/walk.js';
import { isPrivate } from './modes.js';

/** Copies a staged folder. A hard link would look like a change to another format's tar that is reading the file. */
export function copyFolder(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const { path, kind } of walkLazily(from)) {
    const [source, copy] = [onDisk(from, path), onDisk(to, path)];
    if (kind === 'folder') mkdirSync(copy, { mode: lstatSync(source).mode });
    else if (kind === 'link') symlinkSync(readlinkSync(source, 'buffer'), copy);
    else copyFileSync(source, copy, constants.COPYFILE_FICLONE);
  }
}

export function addFiles(root: string, files: SystemFile[]): void {
  for (const { path, content, mode } of files) {
    const file = join(root, path);
    mkdirSync(dirname(file), { recursive: true });
    // Two parts of a package that claim one path are a fault.
    writeFileSync(file, content, { flag: 'wx' });
    chmodSync(file, mode);
  }
}

/** Adds a list that may be too long to hold in memory. */
export function addList(root: string, path: string, lines: Iterable<string>): void {
  addFiles(root, [{ path, content: '', mode: 0o644 }]);
  const descriptor = openSync(join(root, path), 'a');
  try {
    for (const line of lines) writeFileSync(descriptor, nameBytes(`${line}\n`));
  } finally {
    closeSync(descriptor);
  }
}

/** Removes what the clock and the file system have left in a finished tree. A private folder stays so. */
export function settle(root: string, epoch: number): void {
  chmodSync(root, 0o755);
  lutimesSync(root, epoch, epoch);
  for (const entry of walkLazily(root)) {
    const path = onDisk(root, entry.path);
    if (entry.kind === 'folder') chmodSync(path, isPrivate(root, entry) ? 0o700 : 0o755);
    lutimesSync(path, epoch, epoch);
  }
}

/** The bytes in a tree's files, each entry rounded up to whole blocks. It does not depend on the file system here. */
export function installedBytes(root: string, block: number): number {
  const size = ({ path, kind }: WalkEntry): number => (kind === 'file' ? lstatSync(onDisk(root, path)).size : 1);
  let total = 0;
  for (const entry of walkLazily(root)) total += Math.ceil(size(entry) / block) * block;
  return total;
}

/** A file outside the prefix. */
export interface SystemFile {
  /** Absolute, on the target. */
  path: string;
  content: string | Uint8Array;
  mode: number;
  /** Upgrades keep the user's edits. */
  config?: boolean;
}
