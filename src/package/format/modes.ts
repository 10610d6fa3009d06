import { chmodSync, lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { onDisk } from '../../system/files/names.js';
import { type WalkEntry, walkLazily } from '../../system/files/walk.js';

/** Whether other accounts cannot read a file, or enter a folder. */
export function isPrivate(root: string, { path, kind }: WalkEntry): boolean {
  return kind !== 'link' && !(lstatSync(onDisk(root, path)).mode & (kind === 'folder' ? 0o001 : 0o004));
}

/** The private files and folders of a staged folder, but not those inside a private folder. */
export function privatePaths(root: string): string[] {
  const paths: string[] = [];
  const isOpen = (entry: WalkEntry): boolean => !(isPrivate(root, entry) && paths.push(entry.path));
  for (const _entry of walkLazily(root, isOpen));
  return paths;
}

/**
 * Leaves only the modes 644 and 755, and 600 and 700 for what is private or lies in a private folder.
 * What `isPublic` accepts is no secret, whatever umask it was made with.
 */
export function normaliseModes(root: string, isPublic: (path: string) => boolean): void {
  const closedFolders = new Set<string>();
  for (const entry of walkLazily(root)) {
    const { path, kind } = entry;
    if (kind === 'link') continue;
    const closed = closedFolders.has(dirname(path)) || (isPrivate(root, entry) && !isPublic(path));
    if (closed && kind === 'folder') closedFolders.add(path);
    const file = onDisk(root, path);
    const mode = kind === 'folder' || lstatSync(file).mode & 0o111 ? 0o755 : 0o644;
    chmodSync(file, closed ? mode & 0o700 : mode);
  }
}

/** Lets the group read, but not write, what is private. */
export function openToGroup(root: string): void {
  for (const entry of walkLazily(root)) {
    if (!isPrivate(root, entry)) continue;
    const file = onDisk(root, entry.path);
    chmodSync(file, lstatSync(file).mode & 0o100 ? 0o750 : 0o640);
  }
}
