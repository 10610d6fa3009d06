import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import type { Metadata } from '../../../../package/format/payload.js';
import type { ApkKey } from '../../../../package/settings/apk-key.js';
import { onDisk, readLink } from '../../../../system/files/names.js';
import type { WalkEntry } from '../../../../system/files/walk.js';
import { walk } from '../../../../system/files/walk.js';

/** What both of apk's formats hold. */
export interface ApkContents extends Metadata {
  /** The files, laid out as on the target. */
  root: string;
  architecture: string;
  /** In apk's notation, where a conflict is a dependency with `!` before it. */
  depends: string[];
  provides: string[];
  replaces: string[];
  key?: ApkKey;
  /** By apk's names for them, such as `post-install`. */
  scripts: Record<string, string>;
  installedBytes: number;
  epoch: number;
}

/** A file, folder or link under the root. */
export interface ApkEntry extends WalkEntry {
  mode: number;
  size: number;
  linkTarget?: string;
}

export function entriesOf(root: string): ApkEntry[] {
  return walk(root).map((entry) => {
    const path = join(root, entry.path);
    const { mode, size } = lstatSync(onDisk(path));
    const linkTarget = entry.kind === 'link' ? readLink(path) : undefined;
    return { ...entry, mode: mode & 0o7777, size: entry.kind === 'file' ? size : 0, linkTarget };
  });
}

/** The zeros that fill `size` bytes up to whole blocks. */
export function padding(size: number, block: number): Buffer {
  return Buffer.alloc((block - (size % block)) % block);
}
