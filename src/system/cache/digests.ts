import { digestOf, digestOfFile } from '../files/digest.js';
import { onDisk, readLink } from '../files/names.js';
import { isSettled, stampOf, statusOf } from '../files/stamp.js';
import type { Context } from '../report/context.js';
import { readEntry, writeEntry } from './entries.js';

type Known = [stamp: string, digest: string];

/** By path. */
const known: Map<string, Known> = new Map();

/** A file's digest, read again only if its stamp has changed. Links are followed; one to a folder gives its target. */
export function currentDigest(path: string): string {
  const status = statusOf(onDisk(path));
  try {
    if (!status?.isFile()) return `link ${readLink(path)}`;
    const [stamp, earlier, settled] = [stampOf(status), known.get(path), isSettled(status)];
    if (earlier?.[0] === stamp) return earlier[1];
    const digest = digestOfFile(path);
    if (settled) known.set(path, [stamp, digest]);
    return digest;
  } catch {
    return status === undefined ? 'absent' : status.isDirectory() ? 'folder' : 'unreadable';
  }
}

/** `currentDigest` of files in a folder. The cache keeps their stamps, so that the next command need not read them. */
export function digestFiles(folder: string, names: string[], { cache }: Context): Map<string, string> {
  const key = `files-${digestOf(folder)}`;
  const stored = new Map(cache.reuse ? readEntry<[string, Known][]>(cache, 'digests', key) : []);
  let learnt = false;
  const digests = names.map((name): [string, string] => {
    const [path, before] = [`${folder}/${name}`, stored.get(name)];
    if (before && !known.has(path)) known.set(path, before);
    const [digest, after] = [currentDigest(path), known.get(path)];
    if (after && after[0] !== before?.[0]) {
      stored.set(name, after);
      learnt = true;
    }
    return [name, digest];
  });
  try {
    if (learnt && cache.reuse) writeEntry(cache, 'digests', key, [...stored]);
  } catch {
    // A cache that cannot be written to only costs time.
  }
  return new Map(digests);
}
