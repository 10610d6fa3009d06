import { lstatSync, readlinkSync, type Stats } from 'node:fs';
import { digestOf, digestOfFile } from '../files/digest.js';
import { isSettled, stampOf } from '../files/stamp.js';
import { walk } from '../files/walk.js';
import { isUnchanged, stampAt, statusOf, type Watch, watchPaths } from '../files/watch.js';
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
  const known = readEntry<{ digest: string }>(context.cache, 'digests', key);
  if (known) return known.digest;
  const settled = files.every(({ status }) => !status || isSettled(status));
  const digest = digestOf(files.map(({ name, status }) => name + contentOf(`${folder}/${name}`, status)).join('\n'));
  if (settled && !context.dryRun && context.cache.reuse) writeEntry(context.cache, 'digests', key, { digest });
  return digest;
}

interface KnownFolder {
  digest: string;
  folders: Watch;
  files: Watch;
}

/**
 * `digestOfFiles` of all that is under a folder, which is listed only when something in it has changed.
 * A dry run asks only the folders, and so overlooks a file that was rewritten in place.
 */
export function digestOfFolder(folder: string, context: Context): string {
  const { cache, dryRun } = context;
  const key = `folder-${digestOf(`${folder} ${stampAt(folder)}`)}`;
  const known = (dryRun ? peekEntry : readEntry)<KnownFolder>(cache, 'digests', key);
  if (known && isUnchanged(folder, known.folders) && (dryRun || isUnchanged(folder, known.files))) return known.digest;

  const since = Date.now();
  const entries = walk(folder);
  const names = entries.map(({ path }) => path);
  const digest = digestOfFiles(folder, names, context);
  if (dryRun || !cache.reuse) return digest;
  const [folders, files] = [true, false].map((wanted) => {
    const paths = entries.flatMap(({ path, kind }) => ((kind === 'folder') === wanted ? path : []));
    return watchPaths(folder, wanted ? ['.', ...paths] : paths, since);
  });
  if (folders && files) writeEntry(cache, 'digests', key, { digest, folders, files } satisfies KnownFolder);
  return digest;
}
