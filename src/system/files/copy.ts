import { copyFileSync, lstatSync, mkdirSync, readlinkSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onDisk } from './names.js';

/** Copies the listed files, links and folders (but not a folder's contents), keeping their modes and times. */
export function copyPaths(from: string, to: string, paths: string[]): void {
  const made = new Set<string>();
  for (const path of paths) {
    const [source, target] = [onDisk(from, path), onDisk(to, path)];
    const status = lstatSync(source);
    const folder = join(to, status.isDirectory() ? path : dirname(path));
    if (!made.has(folder)) mkdirSync(onDisk(folder), { recursive: true });
    made.add(folder);
    if (status.isSymbolicLink()) {
      rmSync(target, { force: true });
      symlinkSync(readlinkSync(source, 'buffer'), target);
    } else if (status.isFile()) {
      copyFileSync(source, target);
      utimesSync(target, status.atimeMs / 1000, status.mtimeMs / 1000);
    }
  }
}
