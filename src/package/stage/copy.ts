import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { onDisk, readLink, showName } from '../../system/files/names.js';
import { isWithin } from '../../system/files/paths.js';
import { type WalkEntry, walkLazily } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

function refuse(file: string, cause: string, hint: string): never {
  throw new InputError(`this cannot go into a package: ${cause}`, { file: showName(file), hint });
}

/** A link must mean the same on the target, wherever the prefix is. */
function portableTarget(root: string, link: string): string {
  const text = readLink(link);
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
    const [source, copy] = [join(root, path), onDisk(to, path)];
    if (kind === 'other') refuse(source, 'it is a device, a pipe or a socket', 'remove it');
    if (kind === 'folder') mkdirSync(copy);
    else if (kind === 'link') symlinkSync(onDisk(portableTarget(root, source)), copy);
    else copyFileSync(onDisk(source), copy);
  }
}
