import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { licenceFiles } from '../../otp/licences.js';
import type { Vendored } from '../../otp/vendored.js';
import { readVendored } from '../../otp/vendored.js';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { digestOf } from '../../system/files/digest.js';
import type { Cache } from '../../system/report/context.js';
import { listTree } from '../tracking/inventory.js';
import type { BuildRecord } from './record.js';

/** What only a tree knows about its release's licences. The tree may be gone by the time that is packaged. */
export interface Notices {
  /** The tree's licence files, by their paths in it. */
  files: Record<string, string>;
  vendored: Vendored[];
}

function readNotices(root: string, paths: string[] = [...listTree(root).keys()]): Notices {
  // Latin-1 keeps every byte as it is.
  const files = Object.fromEntries(licenceFiles(root).map((path) => [path, readFileSync(join(root, path), 'latin1')]));
  return { files, vendored: readVendored(root, paths) };
}

/** Keeps a built tree's notices in the cache, and gives their key. */
export function saveNotices(cache: Cache, root: string, paths?: string[]): string {
  const notices = readNotices(root, paths);
  const key = `notices-${digestOf(JSON.stringify(notices))}`;
  writeEntry(cache, 'releases', key, notices);
  return key;
}

/** From the cache, or else from the tree if that is still there. */
export function findNotices(cache: Cache, { notices, tree }: BuildRecord): Notices {
  return (notices && readEntry<Notices>(cache, 'releases', notices)) || readNotices(tree);
}
