import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../report/context.js';
import { pullArchive, pushArchive } from './archives.js';

/** Has `build` make the folders `names` in `parent`, unless the remote cache has them for `key`. */
export async function shareFolders(
  key: string,
  what: string,
  parent: string,
  names: string[],
  context: Context,
  build: () => Promise<void>,
): Promise<void> {
  const adopt = (folder: string): void => {
    if (!names.every((name) => existsSync(join(folder, name)))) throw new Error('an entry is damaged');
    for (const name of names) cpSync(join(folder, name), join(parent, name), { recursive: true });
  };
  if (await pullArchive(key, what, context, adopt)) return;
  await build();
  await pushArchive(key, parent, names, context);
}
