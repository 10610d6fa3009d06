import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isWithin } from '../../system/files/paths.js';
import { walk } from '../../system/files/walk.js';
import type { Mount } from '../../system/sandbox/mounts.js';

/** What a package gives its service outside the release, without which it may not start. */
export interface Surroundings {
  /** Files and folders of this machine, and their places on the target. */
  files: { from: string; to: string }[];
  writablePaths: string[];
  /** Whether it may listen on ports below 1024. */
  lowPorts: boolean;
}

/** Copies the surroundings into `folder`, and gives the mounts that show them. None of those covers a path of `shown`. */
export function surroundingMounts({ files, writablePaths }: Surroundings, folder: string, shown: string[]): Mount[] {
  for (const path of writablePaths) mkdirSync(join(folder, path), { recursive: true });
  for (const { from, to } of files) cpSync(from, join(folder, to), { recursive: true, dereference: true });
  const isCovering = (path: string): boolean => shown.some((each) => isWithin(path, each));
  const mounts: Mount[] = [];
  walk(folder, ({ path: inner, kind }) => {
    const path = `/${inner}`;
    if (/^\/(dev|proc|sys)$/.test(path)) return false;
    const writable = writablePaths.includes(path);
    // A folder that the sandbox has already is merged, file by file.
    if (kind === 'folder' && (isCovering(path) || (existsSync(path) && !writable))) return true;
    if (writable || !mounts.some(({ to = '' }) => isWithin(to, path)))
      mounts.push({ from: join(folder, path), to: path, writable });
    return true;
  });
  return mounts;
}
