import { randomUUID } from 'node:crypto';
import { constants, existsSync, lstatSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { isAllowed } from '../../system/files/access.js';
import { onDisk, readLink } from '../../system/files/names.js';
import { isWithin } from '../../system/files/paths.js';
import { isSettled, stampOf } from '../../system/files/stamp.js';
import { InputError } from '../../system/report/errors.js';
import { childrenOf, firstPresent } from '../source/files.js';

/** One of the user's files, as its copy is to be. */
export interface Original {
  kind: 'file' | 'folder' | 'link';
  /** Changes whenever the copy must. */
  stamp: string;
  mode: number;
  /** Where a link leads, or what a file holds in place of the original's bytes. */
  text?: string;
}

/** By their absolute paths, each folder before its contents. */
export type Originals = Map<string, Original>;

const maxFiles: number = 500_000;

/** The tools write in these places, so a link there must not lead to the user's own files. */
const writtenIn: RegExp = /\/(_checkouts|deps|apps|lib)(\/[^/]+)?$|\/(src|c_src|native|priv|assets)$/;

/** Whether a folder is one that a tool has fetched with git or from Hex. */
export function isFetched(folder: string): boolean {
  const isPlace = /\/(deps|_build\/[^/]+\/(lib|plugins))\/[^/]+$/.test(folder);
  return isPlace && firstPresent(folder, ['.git', 'hex_metadata.config']) !== undefined;
}

/** Whether cargo has made a folder for its products. */
export function isCargos(folder: string): boolean {
  return existsSync(join(folder, '.rustc_info.json'));
}

/** The folders in which rebar3 may have put a dependency or a plugin. */
export function inProfiles(build: string): string[] {
  return childrenOf(build).flatMap((profile) => ['lib', 'plugins'].flatMap((part) => childrenOf(join(profile, part))));
}

/** What a build folder has that was not built: dependencies, and the programs that Phoenix downloads for its assets. */
function downloadsIn(build: string, fetchesIntoBuild: boolean): string[] {
  const isProgram = (path: string): boolean => lstatSync(onDisk(path)).isFile() && isAllowed(path, constants.X_OK);
  const dependencies = fetchesIntoBuild ? inProfiles(build).filter(isFetched) : [];
  return [...childrenOf(build).filter(isProgram), ...dependencies.filter((path) => lstatSync(path).isDirectory())];
}

/**
 * Lists the roots, and adds to them the folders that their links and their git data lead to. `fetchesIntoBuild` says that
 * the tool keeps the sources of dependencies in `_build`, as rebar3 does.
 */
export function listOriginals(roots: string[], top: string, skipped: string[], fetchesIntoBuild: boolean): Originals {
  const originals: Originals = new Map();
  const add = (path: string, kind: Original['kind'], mode: number, text?: string): void =>
    void originals.set(path, { kind, mode, text, stamp: `${kind} ${mode} ${text}` });

  const addLink = (path: string, isData: boolean): void => {
    const text = readLink(path);
    const isFolder = existsSync(path) && statSync(path).isDirectory();
    const isFollowed = !isData && isFolder && writtenIn.test(path);
    if (isFollowed) roots.push(realpathSync(path));
    const isCopied = isFollowed || (!isData && isAbsolute(text) && roots.some((root) => isWithin(root, text)));
    add(path, 'link', 0, isCopied && isAbsolute(text) ? top + (isFollowed ? realpathSync(path) : text) : text);
  };

  // A worktree's or a submodule's `.git` is a file that names the folder with its data.
  const addGitFile = (path: string, mode: number): void => {
    const data = resolve(dirname(path), readFileSync(path, 'utf8').replace(/^gitdir: |\n$/g, ''));
    const common = firstPresent(data, ['commondir']);
    if (existsSync(data)) roots.push(realpathSync(resolve(data, common ? readFileSync(common, 'utf8').trim() : '')));
    add(path, 'file', mode, `gitdir: ${top}${existsSync(data) ? realpathSync(data) : data}\n`);
  };

  /** In `priv`, everything is the application's data, whatever its name. */
  const visit = (path: string, isData: boolean): void => {
    const status = lstatSync(onDisk(path), { throwIfNoEntry: false });
    if (status === undefined || originals.has(path) || skipped.includes(path)) return;
    if (originals.size > maxFiles) {
      throw new InputError(`the project and its repository have more than ${maxFiles} files, with ${dirname(path)}`, {
        hint: 'ship from a fresh clone',
      });
    }
    const [name, mode] = [isData ? '' : basename(path), status.mode & 0o777];
    if (name === '_build' || name === '_rel')
      for (const each of downloadsIn(path, fetchesIntoBuild)) visit(each, false);
    else if (name === 'build' && existsSync(join(path, '../gleam.toml'))) visit(join(path, 'packages'), false);
    else if (name === 'target' && isCargos(path)) return;
    else if (status.isSymbolicLink()) addLink(path, isData);
    // The tool then meets the refusal that it would in place.
    else if (!isAllowed(path, constants.R_OK)) add(path, 'link', 0, path);
    else if (status.isFile() && name === '.git') addGitFile(path, mode);
    else if (status.isFile())
      originals.set(path, { kind: 'file', mode, stamp: isSettled(status) ? stampOf(status) : randomUUID() });
    // git only reads the objects of an alternate, so the history needs no copy.
    else if (name === 'objects' && path.includes('/.git/') && existsSync(join(path, '../HEAD')))
      add(join(path, 'info/alternates'), 'file', 0o644, `${path}\n`);
    else if (status.isDirectory()) {
      add(path, 'folder', mode);
      for (const child of childrenOf(path)) visit(child, isData || name === 'priv');
    }
  };

  for (const root of roots) visit(root, false);
  return originals;
}
