import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { closest, distance } from 'fastest-levenshtein';
import type { Tree } from '../../otp/tree.js';
import { assetPath } from '../../system/files/assets.js';
import { listFolder } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';

/** A conf's absolute path. It is looked for in the current folder, then in the tree, then among the bundled confs. */
export function findConf(name: string, tree?: Tree): string {
  if (name === '') throw new InputError('--xcomp-conf is empty', { hint: 'give the path or the name of a conf' });
  // The shell leaves the tilde of --xcomp-conf=~/FILE alone.
  const path = name.startsWith('~/') ? join(homedir(), name.slice(2)) : name;
  const folders = [process.cwd(), ...(tree ? [tree.root, join(tree.root, 'xcomp')] : []), assetPath('xcomp')];
  const candidates = folders.map((folder) => resolve(folder, path));
  if (path.startsWith('xcomp/')) candidates.push(assetPath(path));
  const found = candidates.find((candidate) => existsSync(candidate));
  if (found !== undefined) return found;

  const confs = folders.flatMap((folder) => listFolder(folder)).filter((entry) => entry.name.endsWith('.conf'));
  const wanted = basename(path).replace(/(\.conf)?$/, '.conf');
  const near = closest(wanted, ['', ...confs.map((entry) => entry.name)]);
  const hint = `check the path; a name is looked for in ${[...new Set(folders)].join(', ')}`;
  throw new InputError(`there is no conf ${name}`, {
    hint: distance(wanted, near) <= 2 ? `did you mean ${near}?` : hint,
  });
}
