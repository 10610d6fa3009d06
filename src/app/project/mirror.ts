import {
  chmodSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  rmdirSync,
  statSync,
  symlinkSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { isAllowed } from '../../system/files/access.js';
import { onDisk } from '../../system/files/names.js';
import { stampOf } from '../../system/files/stamp.js';
import { listFolder } from '../../system/files/walk.js';
import type { Original, Originals } from './originals.js';
import { childrenOf } from './originals.js';
import { ancestorsOf, productJudge } from './products.js';

/** The user's files, each of which has its copy at `top` followed by its own absolute path. */
export interface Mirror {
  top: string;
  originals: Originals;
  /** The stamps of each original and its copy, when that was made. */
  copied: Record<string, string>;
}

/** The earliest date that a zip file can hold, with a day to spare for time zones. */
const longAgo: Date = new Date('1980-01-02');

function pairStamp({ top, originals }: Mirror, path: string): string {
  return `${originals.get(path)?.stamp} ${stampOf(lstatSync(onDisk(top + path)))}`;
}

export function hasCopy({ top }: Mirror, path: string): boolean {
  return lstatSync(onDisk(top + path), { throwIfNoEntry: false }) !== undefined;
}

/** Copies one entry, which its owner may then write. Without a `date`, it keeps its own. */
function copyEntry(mirror: Mirror, path: string, { kind, mode, text }: Original, date?: Date): void {
  const copy = onDisk(mirror.top + path);
  mkdirSync(onDisk(dirname(mirror.top + path)), { recursive: true });
  if (kind === 'link') symlinkSync(onDisk(text ?? ''), copy);
  else if (kind === 'folder') mkdirSync(copy, { recursive: true });
  else if (text !== undefined) writeFileSync(copy, text);
  else {
    copyFileSync(onDisk(path), copy, constants.COPYFILE_FICLONE);
    const time = date ?? statSync(onDisk(path)).mtimeMs / 1000;
    utimesSync(copy, time, time);
  }
  if (kind !== 'link') chmodSync(copy, mode | (kind === 'folder' ? 0o700 : 0o600));
  if (kind !== 'folder') mirror.copied[path] = pairStamp(mirror, path);
}

/**
 * Removes all that is not a true copy of an original, except the `kept` paths in the copy.
 * Gives the files among them that a build had made or changed.
 */
export function prune(mirror: Mirror, kept: string[]): string[] {
  const { top, originals, copied } = mirror;
  const products: string[] = [];
  const visit = (folder: string): void => {
    for (const entry of listFolder(top + folder)) {
      const path = `${folder}/${entry.name}`;
      const copy = onDisk(top + path);
      if (kept.includes(top + path)) continue;
      if (entry.isDirectory()) {
        if ((lstatSync(copy).mode & 0o700) !== 0o700) chmodSync(copy, 0o700);
        visit(path);
        if (originals.get(path)?.kind !== 'folder' && listFolder(top + path).length === 0) rmdirSync(copy);
      } else if (copied[path] !== pairStamp(mirror, path)) {
        if (!copied[path]?.endsWith(` ${stampOf(lstatSync(copy))}`)) products.push(top + path);
        unlinkSync(copy);
        delete copied[path];
      }
    }
  };
  visit('');
  return products;
}

/** Copies what the copy lacks, with `date` for the sources among it. Gives the NIFs that it withholds. */
export async function fill(mirror: Mirror, date?: Date): Promise<string[]> {
  const judge = productJudge();
  const withheld: string[] = [];
  for (const [path, original] of mirror.originals) {
    if (original.kind !== 'folder' && hasCopy(mirror, path)) continue;
    const fate = original.kind === 'file' && original.text === undefined ? await judge(path) : 'copy';
    if (fate === 'withhold') withheld.push(path);
    else if (fate !== 'drop') copyEntry(mirror, path, original, fate === 'backdate' ? longAgo : date);
  }
  return withheld;
}

/** Copies files that were withheld. The next build withholds them again, since it may be one that makes them. */
export function restore(mirror: Mirror, paths: string[]): void {
  for (const path of paths) {
    copyEntry(mirror, path, mirror.originals.get(path) as Original, longAgo);
    delete mirror.copied[path];
  }
}

/**
 * Runs `work` while the folders above the copied ones hold links to their real contents, so that `../VERSION` is found.
 * The links do not stay, because a program that archives the work folder might follow them.
 */
export async function withSurroundings<T>(mirror: Mirror, work: () => Promise<T>): Promise<T> {
  const { top, originals } = mirror;
  const outermost = [...originals.keys()].filter((path) => !originals.has(dirname(path)));
  const above = outermost.map(ancestorsOf).filter((folders) => !folders.some((folder) => originals.has(folder)));
  const readable = [...new Set(above.flat())].filter((folder) => isAllowed(folder, constants.R_OK));
  const paths = readable.flatMap(childrenOf).filter((path) => !hasCopy(mirror, path));
  for (const path of paths) symlinkSync(onDisk(path), onDisk(top + path));
  try {
    return await work();
  } finally {
    for (const path of paths) {
      if (lstatSync(onDisk(top + path), { throwIfNoEntry: false })?.isSymbolicLink()) unlinkSync(onDisk(top + path));
    }
  }
}
