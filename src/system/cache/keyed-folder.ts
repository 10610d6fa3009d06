import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../files/digest.js';
import type { Cache } from '../report/context.js';

/** How to read and to fill a folder of the cache. */
interface FolderAccess<T> {
  read: (folder: string) => T | undefined;
  fill: (folder: string) => Promise<void>;
}

/** Each command has a cache object of its own. */
const commandIds: WeakMap<Cache, string> = new WeakMap();

/**
 * Makes `read` refuse a folder that was filled for other `inputs`, or under `--no-cache` by another command. The inputs
 * are recorded in the folder and not in its name, because users' confs hold that name.
 */
export function keyedBy<T>(inputs: unknown, cache: Cache, { read, fill }: FolderAccess<T>): FolderAccess<T> {
  const command = commandIds.get(cache) ?? randomUUID();
  commandIds.set(cache, command);
  const key = digestOf(JSON.stringify(inputs));
  const keyFile = (folder: string): string => join(folder, 'otp-cross-key');
  return {
    read: (folder: string): T | undefined => {
      const [stored, maker] = existsSync(keyFile(folder)) ? readFileSync(keyFile(folder), 'utf8').split(' ') : [];
      return stored === key && (cache.reuse || maker === command) ? read(folder) : undefined;
    },
    fill: async (folder: string): Promise<void> => {
      await fill(folder);
      writeFileSync(keyFile(folder), `${key} ${command}`);
    },
  };
}
