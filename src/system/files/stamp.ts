import { type Stats, statSync } from 'node:fs';
import { digestOfFile } from './digest.js';

/** Changes whenever the file does: unlike the modification time, the change time cannot be set back. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino}:${size}:${mtimeMs}:${ctimeMs}`;
}

/** Follows links. Gives nothing for a path that leads nowhere. */
export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function stampAt(path: string): string {
  const status = statusOf(path);
  return status ? stampOf(status) : 'absent';
}

/** File times advance in ticks, so a file changed just now could change again and keep its stamp. */
export function isSettled({ ctimeMs }: Pick<Stats, 'ctimeMs'>, now: number = Date.now()): boolean {
  return now - ctimeMs > (ctimeMs % 1000 === 0 ? 2000 : 20);
}

const known: Map<string, { stamp: string; digest: string }> = new Map();

/** A file's digest, read again only if the file has changed since this process last asked. */
export function recentDigest(path: string): string {
  const status = statSync(path);
  const stamp = stampOf(status);
  const earlier = known.get(path);
  if (earlier?.stamp === stamp) return earlier.digest;
  const settled = isSettled(status);
  const digest = digestOfFile(path);
  if (settled) known.set(path, { stamp, digest });
  return digest;
}
