import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { run } from '../../system/exec/process.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { isWithin } from '../../system/files/paths.js';
import { buildFiles } from './detect.js';
import type { Mirror } from './mirror.js';
import type { Originals } from './originals.js';

/** Which products of the last build still hold: none, those of its dependencies, or all. */
export type Reuse = 'nothing' | 'dependencies' | 'everything';

export function stampsOf(originals: Originals): Record<string, string> {
  // Merely looking at a repository rewrites its index.
  const entries = [...originals].filter(([path]) => !/\/\.git\/(.+\/)?index$/.test(path));
  return Object.fromEntries(entries.map(([path, { stamp }]) => [path, stamp]));
}

/**
 * Judges the changes since the last build. A dependency cannot see the project's modules or its git data, and the tools
 * track an edit to a module. Of any other change, we cannot tell what depends on it.
 */
export function reuseAfter(before: Record<string, string>, now: Record<string, string>, dependencies: string[]): Reuse {
  const changed = Object.keys({ ...before, ...now }).filter((path) => before[path] !== now[path]);
  const isModule = (path: string): boolean => /\.(erl|ex)$/.test(path);
  const isOwn = (path: string): boolean =>
    (isModule(path) || /\.(hrl|h?eex)$|\/\.git\//.test(path) || /^folder /.test(now[path] ?? before[path] ?? '')) &&
    !dependencies.some((folder) => isWithin(folder, path));
  if (!changed.every(isOwn)) return 'nothing';
  return changed.every((path) => isModule(path) && before[path] && now[path]) ? 'everything' : 'dependencies';
}

/** Whether a new fetch would give the same folders, because the user's lock file names each and was up to date. */
export function arePinned(folders: string[], lock: string | undefined, { top }: Mirror): boolean {
  const read = (file: string | undefined): string => (file && existsSync(file) ? readFileSync(file, 'utf8') : '');
  const text = read(lock?.slice(top.length));
  // rebar3 has no way to lock a plugin.
  const wanted = folders.filter((folder) => basename(dirname(folder)) !== 'plugins');
  return wanted.every((folder) => text === read(lock) && text.includes(`"${basename(folder)}"`));
}

/** Changes when the project may ask for other dependencies. */
export function downloadsKey({ originals }: Mirror): string {
  const files = [...originals].filter(([path, { kind }]) => kind === 'file' && buildFiles.includes(basename(path)));
  return digestOf(JSON.stringify(files.map(([path]) => [path, digestOfFile(path)])));
}

/** Keeps dependencies as they were fetched, before anything is compiled in them. */
export async function saveDownloads(folders: string[], { top }: Mirror, store: string): Promise<void> {
  rmSync(store, { recursive: true, force: true });
  await run('mkdir', [store]);
  const paths = folders.map((folder) => `.${folder.slice(top.length)}`);
  if (paths.length > 0) await run('cp', ['-a', '--parents', ...paths, store], { cwd: top });
}

/** Puts the saved dependencies back, where the user has none of their own. */
export async function restoreDownloads(folders: string[], { top }: Mirror, store: string): Promise<void> {
  const paths = folders.filter((folder) => !existsSync(folder)).map((folder) => join('.', folder.slice(top.length)));
  if (paths.length > 0) await run('cp', ['-a', '--parents', ...paths, top], { cwd: store });
}
