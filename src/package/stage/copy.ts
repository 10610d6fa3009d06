import { chmodSync, copyFileSync, mkdirSync, readlinkSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { type WalkEntry, walkLazily } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

/** Whether `path` is `folder` or lies in it. Both are absolute. */
export function isWithin(folder: string, path: string): boolean {
  return !/^\.\.(\/|$)/.test(relative(folder, path));
}

function refuse(file: string, cause: string, hint: string): never {
  throw new InputError(`this cannot go into a package: ${cause}`, { file, hint });
}

/** A link must mean the same on the target, wherever the prefix is. */
function portableTarget(root: string, link: string): string {
  const text = readlinkSync(link);
  const target = resolve(dirname(link), text);
  if (!isWithin(root, target)) {
    refuse(link, `it is a link to ${text}, outside the release`, 'replace it with a copy, or remove it');
  }
  return relative(dirname(link), target) || '.';
}

/** Copies what `keep` accepts of a release. */
export function copyRelease(root: string, to: string, keep: (entry: WalkEntry) => boolean): void {
  mkdirSync(to, { recursive: true });
  for (const { path, kind } of walkLazily(root, keep)) {
    const [source, copy] = [join(root, path), join(to, path)];
    if (/[\p{Cc}\uFFFD]/u.test(path)) refuse(source, 'its name has a control character, or is not UTF-8', 'rename it');
    if (kind === 'other') refuse(source, 'it is a device, a pipe or a socket', 'remove it');
    if (kind === 'folder') mkdirSync(copy);
    else if (kind === 'link') symlinkSync(portableTarget(root, source), copy);
    else copyFileSync(source, copy);
  }
}

/** Leaves every file readable by all, writable by its owner, and executable by all or by none. */
export function normaliseModes(folder: string): void {
  for (const { path, kind } of walkLazily(folder)) {
    const file = join(folder, path);
    if (kind === 'file') chmodSync(file, statSync(file).mode & 0o111 ? 0o755 : 0o644);
  }
}
