import { type Stats, statSync } from 'node:fs';

/** Changes whenever the file does: unlike the modification time, the change time cannot be set back. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino}:${size}:${mtimeMs}:${ctimeMs}`;
}

/** Follows links. Gives nothing for a path that leads nowhere. */
export function statusOf(path: string | Buffer): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** File times advance in ticks, so a file changed just now could change again and keep its stamp. */
export function isSettled({ ctimeMs }: Pick<Stats, 'ctimeMs'>, now: number = Date.now()): boolean {
  return now - ctimeMs > (ctimeMs % 1000 === 0 ? 2000 : 20);
}
