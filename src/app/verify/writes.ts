import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { onDisk, showName } from '../../system/files/names.js';
import { stampOf } from '../../system/files/stamp.js';
import { walk } from '../../system/files/walk.js';
import { changesBetween, type Fingerprint } from '../../system/tasks/fingerprint.js';

function stampsOf(root: string): Fingerprint {
  const paths = ['.', ...walk(root).map(({ path }) => path)];
  return { root: Object.fromEntries(paths.map((path) => [path, stampOf(lstatSync(onDisk(root, path)))])) };
}

/** The returned function gives the paths under `root` that were since made, changed or removed. */
export function watchWrites(root: string): () => string[] {
  const before = stampsOf(root);
  return () => {
    const changed = changesBetween(before, stampsOf(root)).get('root') ?? [];
    // A folder changes with its entries, so it is named only when a file has come and gone in it.
    const parents = new Set(changed.flatMap((path) => (path === '.' ? [] : dirname(path))));
    return changed.filter((path) => !parents.has(path)).map(showName);
  };
}
