import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { run } from '../../system/exec/process.js';

/** The dependencies of the last fetch, which are kept as they were before anything was compiled in them. */
export interface Downloads {
  /** Of the build files that asked for them. */
  key: string;
  /** In the copy. */
  folders: string[];
  /** Whether a new fetch would give the same. */
  pinned: boolean;
}

/** Whether the user's lock file names each folder, and the fetch has added no name, version or checksum to its copy. */
export function arePinned(folders: string[], lock: string = '', top: string): boolean {
  const words = (file: string): string[] => (existsSync(file) && readFileSync(file, 'utf8').match(/"[^"]*"/g)) || [];
  // rebar3 has no way to lock a plugin, and gleam keeps files of its own among the packages.
  const names = folders.flatMap((folder) =>
    /\/plugins\/[^/]+$|\.(toml|lock)$/.test(folder) ? [] : `"${basename(folder)}"`,
  );
  const locked = new Set(words(lock.slice(top.length)));
  return names.length === 0 || [...names, ...words(lock)].every((word) => locked.has(word));
}

export async function saveDownloads({ folders }: Downloads, top: string, work: string): Promise<void> {
  const [store, paths] = [join(work, 'downloads'), folders.map((folder) => relative(top, folder))];
  rmSync(store, { recursive: true, force: true });
  mkdirSync(store, { mode: 0o700 });
  if (paths.length > 0) await run('cp', ['-a', '--parents', '--', ...paths, store], { cwd: top });
}

/** Puts the saved dependencies back, where the user has none of their own. */
export async function restoreDownloads({ folders }: Downloads, top: string, work: string): Promise<void> {
  const paths = folders.flatMap((folder) => (existsSync(folder) ? [] : relative(top, folder)));
  if (paths.length > 0) await run('cp', ['-a', '--parents', '--', ...paths, top], { cwd: join(work, 'downloads') });
}
