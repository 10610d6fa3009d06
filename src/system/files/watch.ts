import { type Stats, statSync } from 'node:fs';
import { digestOf } from './digest.js';
import { isSettled, stampOf } from './stamp.js';

/** Paths under some folder, and one digest of their stamps. Watching a folder tells of names that come and go in it. */
export interface Watch {
  paths: string[];
  stamps: string;
}

/** Follows links. Gives nothing for a path that leads nowhere. */
export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function stampAt(path: string): string {
  const status = statusOf(path);
  return status ? stampOf(status) : 'absent';
}

// Numbers, as writing each stamp out would take as long as asking for it.
function digestOfStamps(root: string, paths: string[], observe?: (status: Stats) => void): string {
  const numbers = new Float64Array(4 * paths.length);
  let at = 0;
  for (const path of paths) {
    const status = statusOf(`${root}/${path}`);
    if (status) observe?.(status);
    numbers[at++] = status?.ino ?? -1;
    numbers[at++] = status?.size ?? -1;
    numbers[at++] = status?.mtimeMs ?? -1;
    numbers[at++] = status?.ctimeMs ?? -1;
  }
  return digestOf(Buffer.from(numbers.buffer));
}

/** Watches paths that were read from the time `since` on. Gives nothing if one of them may have changed meanwhile. */
export function watchPaths(root: string, paths: string[], since: number): Watch | undefined {
  let settled = true;
  const stamps = digestOfStamps(root, paths, (status) => {
    settled &&= isSettled(status, since);
  });
  return settled ? { paths, stamps } : undefined;
}

export function isUnchanged(root: string, { paths, stamps }: Watch): boolean {
  return digestOfStamps(root, paths) === stamps;
}
