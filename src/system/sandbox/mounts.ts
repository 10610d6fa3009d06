import { existsSync, lstatSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { isWithin } from '../files/paths.js';
import { listFolder } from '../files/walk.js';

/** A file or folder of this machine that a sandbox shows. */
export interface Mount {
  from: string;
  /** The same path by default. */
  to?: string;
  writable?: boolean;
}

/** Programs and their settings. Homes, `/run`, `/var` and `/tmp`, where secrets and sockets are, stay out. */
const systemFolders: string[] = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/libx32', '/etc'];

/** Erlang reads the CPUs' layout. */
const cpuFolder: string = '/sys/devices/system/cpu';

/** Whether every account can reach a folder. */
export function isOpenToAll(folder: string): boolean {
  const real = realpathSync(folder);
  return (statSync(real).mode & 0o001) !== 0 && (real === '/' || isOpenToAll(dirname(real)));
}

/** bwrap's arguments that show a path read-only, and a link as a link. */
function show(from: string, to: string): string[] {
  const isLink = lstatSync(from, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? ['--symlink', readlinkSync(from), to] : ['--ro-bind-try', from, to];
}

/** Shows what a folder holds, in a folder of the sandbox's own that anyone may enter. */
export function entryArguments(from: string, to: string, keep: (name: string) => boolean): string[] {
  const names = listFolder(from).flatMap(({ name }) => (keep(name) ? [name] : []));
  return ['--dir', to, ...names.flatMap((name) => show(join(from, name), join(to, name)))];
}

export function systemArguments(): string[] {
  // A mount may need a new folder in /opt.
  const optional = entryArguments('/opt', '/opt', () => true);
  return [...[...systemFolders, cpuFolder].flatMap((path) => show(path, path)), ...optional];
}

export function mountArguments({ from, to = from, writable }: Mount, base: string): string[] {
  // bwrap would give the folders that it makes on the way the mode 700.
  return ['--dir', dirname(base + to), writable ? '--bind' : '--ro-bind-try', from, base + to];
}

/** A read-only mount does not stop a connection to a socket in it, so each one that is in use is covered. */
export function socketArguments(shown: string[]): string[] {
  const named = new Set(readFileSync('/proc/net/unix', 'utf8').match(/(?<= )\/.*$/gm));
  const sockets = [...named].filter((path) => existsSync(path) && statSync(path).isSocket());
  return sockets
    .map((path) => realpathSync(path))
    .filter((path) => [...systemFolders, '/opt', ...shown].some((folder) => isWithin(folder, path)))
    .flatMap((path) => ['--ro-bind', '/dev/null', path]);
}

/** Folders that hold the homes, sockets or temporary files of others. */
function isShared(path: string): boolean {
  return ['/var/tmp', '/tmp', '/run', '/home', dirname(homedir())].some((each) => isWithin(path, each));
}

/** Whether the path is in a read-only folder of the system. */
export function isShownAnyway(path: string): boolean {
  const own = [...systemFolders, '/proc', '/sys', '/dev'];
  return own.some((folder) => isWithin(folder, path));
}

/** bwrap takes 9,000 arguments. */
const maxEntries: number = 1000;

function isClosed(path: string): boolean {
  const status = statSync(path);
  return status.isDirectory() && (status.mode & 0o001) === 0;
}

/** Whether a folder on the way from `folder` down to `path` would keep the sandbox's account out. */
function barsWay(folder: string, path: string): boolean {
  return isWithin(folder, path) && (isClosed(path) || (path !== dirname(path) && barsWay(folder, dirname(path))));
}

/** A folder that bars the way to a wanted path is shown entry by entry, in a folder of the sandbox's own. */
function mountsOf(path: string, wanted: string[]): Mount[] {
  const real = realpathSync(path);
  const [isHome, shared] = [real === homedir(), isShared(real)];
  const bars = (folder: string): boolean => wanted.some((each) => barsWay(folder, each));
  if (!isHome && !shared && !bars(path)) return [{ from: path }];
  return listFolder(path)
    .filter((entry) => (shared ? entry.isFile() : !entry.isSocket()))
    .filter(({ name }) => !((isHome || shared) && name.startsWith('.')) && existsSync(join(path, name)))
    .slice(0, maxEntries)
    .map(({ name }) => join(path, name))
    .flatMap((entry) => (bars(entry) && isClosed(entry) ? [] : mountsOf(entry, wanted)));
}

/**
 * Read-only mounts for paths that the user chose. Of a home or a shared folder the dot files are left out, and of a
 * shared one the subfolders too.
 */
export function usersMounts(paths: string[]): Mount[] {
  const wanted = [...new Set(paths)].filter((path) => existsSync(path) && !isShownAnyway(path)).sort();
  const mounts: Mount[] = [];
  for (const mount of wanted.flatMap((path) => mountsOf(path, wanted))) {
    if (!mounts.some(({ from }) => isWithin(from, mount.from))) mounts.push(mount);
  }
  return mounts;
}

/**
 * The read-only folders of the system in which these paths would have to be made, outer ones first. A sandbox has folders
 * of its own in their place, with the same entries.
 */
export function foldersToOpen(paths: string[]): string[] {
  const nearest = (path: string): string => (existsSync(path) ? realpathSync(path) : nearest(dirname(path)));
  const folders = paths.filter((path) => isShownAnyway(path) && !existsSync(path)).map(nearest);
  return [...new Set(folders)].filter(isShownAnyway).sort();
}
