import { lstatSync, readlinkSync, type Stats, statSync } from 'node:fs';
import { digestOf, digestOfFile } from '../files/digest.js';
import { isSettled, stampOf } from '../files/stamp.js';
import type { Context } from '../report/context.js';
import { readEntry, writeEntry } from './entries.js';

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function contentOf(path: string, status: Stats | undefined): string {
  try {
    if (status?.isFile()) return digestOfFile(path);
    return lstatSync(path).isSymbolicLink() ? readlinkSync(path) : 'folder';
  } catch {
    return 'unreadable';
  }
}

/**
 * One digest for the names and contents of files under `folder`. It is the same on any machine,
 * and the contents are read only when the stamp of some file is new.
 */
export function digestOfFiles(folder: string, names: string[], context: Context): string {
  const files = names.map((name) => ({ name, status: statusOf(`${folder}/${name}`) }));
  const stamps = files.map(({ name, status }) => `${name} ${status?.isFile() ? stampOf(status) : status?.ino}`);
  const key = digestOf([folder, ...stamps].join('\n'));
  const known = readEntry<{ digest: string }>(context.cache, 'digests', key);
  if (known) return known.digest;
  const settled = files.every(({ status }) => !status || isSettled(status));
  const digest = digestOf(files.map(({ name, status }) => name + contentOf(`${folder}/${name}`, status)).join('\n'));
  if (settled && !context.dryRun && context.cache.reuse) writeEntry(context.cache, 'digests', key, { digest });
  return digest;
}
