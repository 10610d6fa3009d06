import { mkdirSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { withLock } from '../exec/lock.js';
import { createAtomically } from '../files/atomic.js';
import type { Context } from '../report/context.js';
import { markUsed } from './entries.js';
import { cachePath } from './location.js';

/** A cache entry that is a whole folder. */
export interface FolderEntry<T> {
  path: string;
  /** For the message while waiting for it. */
  what: string;
  /** Gives nothing when the entry is absent or damaged. */
  read: () => T | undefined;
  /** Fills an empty folder, which becomes the entry once it is whole. */
  fill: (folder: string) => Promise<void>;
  /** Makes it anew even if it is there. */
  refresh?: boolean;
}

/** Reads the entry, making it first where needed. Of two processes, one makes it and the other waits. */
export async function useFolderEntry<T>(entry: FolderEntry<T>, context: Context): Promise<T> {
  const { path, what, read, fill, refresh } = entry;
  const cached = refresh ? undefined : read();
  if (cached !== undefined) {
    if (!context.dryRun) markUsed(path);
    return cached;
  }
  return withLock(cachePath(context.cache, 'locks', basename(path)), what, context, async () => {
    const madeMeanwhile = refresh ? undefined : read();
    if (madeMeanwhile !== undefined) return madeMeanwhile;
    await createAtomically(path, async (partial) => {
      mkdirSync(partial);
      await fill(partial);
      rmSync(path, { recursive: true, force: true });
    });
    const made = read();
    if (made === undefined) throw new Error(`${path} cannot be read back`);
    return made;
  });
}
