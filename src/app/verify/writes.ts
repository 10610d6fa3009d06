import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { onDisk, showName } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';

function stampsOf(root: string): Map<string, bigint> {
  const paths = ['.', ...walk(root).map(({ path }) => path)];
  return new Map(paths.map((path) => [path, lstatSync(onDisk(root, path), { bigint: true }).ctimeNs]));
}

/** The returned function gives the paths under `root` that were since made, changed or removed. */
export function watchWrites(root: string): () => string[] {
  const before = stampsOf(root);
  return () => {
    const after = stampsOf(root);
    const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
      (path) => before.get(path) !== after.get(path),
    );
    // A folder changes with its entries, so it is named only when a file has come and gone in it.
    const parents = new Set(changed.flatMap((path) => (path === '.' ? [] : [join(path, '..')])));
    return changed.filter((path) => !parents.has(path)).map(showName);
  };
}
