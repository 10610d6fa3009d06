import { lstatSync, readlinkSync, type Stats } from 'node:fs';
import { digestOf, digestOfFile } from '../files/digest.js';
import { isSettled, stampOf, statusOf } from '../files/stamp.js';
import { walk } from '../files/walk.js';
import type { Context } from '../report/context.js';
import { peekEntry, readEntry, writeEntry } from './entries.js';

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
  const known = (context.dryRun ? peekEntry : readEntry)<{ digest: string }>(context.cache, 'digests', key);
  if (known) return known.digest;
  const settled = files.every(({ status }) => !status || isSettled(status));
  const digest = digestOf(files.map(({ name, status }) => name + contentOf(`${folder}/${name}`, status)).join('\n'));
  if (settled && !context.dryRun && context.cache.reuse) writeEntry(context.cache, 'digests', key, { digest });
  return digest;
}

/** `digestOfFiles` of all that is under a folder. */
export function digestOfFolder(folder: string, context: Context): string {
  const names = walk(folder).map(({ path }) => path);
  return digestOfFiles(folder, names, context);
}
