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
import { childrenOf } from '../source/files.js';
import { isCargos, type Original, type Originals } from './originals.js';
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
function copyEntry({ top, originals }: Mirror, path: string, date?: Date): void {
  const [copy, { kind, mode, text }] = [onDisk(top + path), originals.get(path) as Original];
  mkdirSync(onDisk(dirname(top + path)), { recursive: true });
  if (kind === 'link') symlinkSync(onDisk(text ?? ''), copy);
  else if (kind === 'folder') mkdirSync(copy, { recursive: true });
  else if (text !== undefined) writeFileSync(copy, text);
  else {
    copyFileSync(onDisk(path), copy, constants.COPYFILE_FICLONE);
    const time = date ?? statSync(onDisk(path)).mtimeMs / 1000;
    utimesSync(copy, time, time);
  }
  if (kind !== 'link') chmodSync(copy, mode | (kind === 'folder' ? 0o700 : 0o600));
}

/**
 * Removes all that is not a true copy of an original, except the `kept` paths in the copy.
 * Gives the files among them that a build had made or changed.
 */
export function prune(mirror: Mirror, kept: string[], folder: string = ''): string[] {
  const { top, originals, copied } = mirror;
  return listFolder(top + folder).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    const copy = onDisk(top + path);
    // cargo knows what is stale, and whatever is kept shows that no Rust source has changed.
    if (kept.includes(top + path) || (kept.length > 0 && entry.name === 'target' && isCargos(top + path))) return [];
    if (entry.isDirectory()) {
      if ((lstatSync(copy).mode & 0o700) !== 0o700) chmodSync(copy, 0o700);
      const products = prune(mirror, kept, path);
      if (originals.get(path)?.kind !== 'folder' && listFolder(top + path).length === 0) rmdirSync(copy);
      return products;
    }
    if (copied[path] === pairStamp(mirror, path)) return [];
    const isProduct = !copied[path]?.endsWith(` ${stampOf(lstatSync(copy))}`);
    unlinkSync(copy);
    delete copied[path];
    return isProduct ? path : [];
  });
}

/** Copies what the copy lacks, with `date` for the sources among it. Gives the native code that it withholds. */
export async function fill(mirror: Mirror, date?: Date): Promise<string[]> {
  const judge = productJudge();
  const withheld: string[] = [];
  for (const [path, { kind, text }] of mirror.originals) {
    if (kind !== 'folder' && hasCopy(mirror, path)) continue;
    const fate = kind === 'file' && text === undefined ? await judge(path) : 'copy';
    if (fate === 'withhold') withheld.push(path);
    if (fate === 'withhold' || fate === 'drop') continue;
    copyEntry(mirror, path, fate === 'backdate' ? longAgo : date);
    if (kind !== 'folder') mirror.copied[path] = pairStamp(mirror, path);
  }
  return withheld;
}

/** Copies files that were withheld. They are not recorded, since the next build may be one that makes them. */
export function restore(mirror: Mirror, paths: string[]): void {
  for (const path of paths) copyEntry(mirror, path, longAgo);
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
