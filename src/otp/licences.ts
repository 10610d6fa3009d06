import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../system/files/walk.js';

/** The licences at the top of a tree, and its notices of third parties' code. Which there are differs by release. */
export function licenceFiles(root: string): string[] {
  const texts = listFolder(join(root, 'LICENSES')).map(({ name }) => `LICENSES/${name}`);
  return ['LICENSE.txt', 'EPLICENCE', 'system/COPYRIGHT', ...texts].filter((path) => existsSync(join(root, path)));
}
