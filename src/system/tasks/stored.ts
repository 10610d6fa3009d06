// The kinds of result that the cache keeps for a task: a value, bytes, a folder, and files in a tree.

import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { markUsed, readBytes, readEntry, writeBytes, writeEntry } from '../cache/entries.js';
import { cachePath } from '../cache/location.js';
import { pruneCache } from '../cache/prune.js';
import { findSnapshot, restoreSnapshot, saveSnapshot } from '../cache/snapshot.js';
import { createAtomically } from '../files/atomic.js';
import { listFolder } from '../files/walk.js';
import type { Context } from '../report/context.js';
import type { Store, Task } from './task.js';

type Described = Omit<Task, 'run' | 'store' | 'rehearse'> & Pick<Store<unknown>, 'id' | 'inputs' | 'refresh'>;

function storeOf({ id, inputs, refresh }: Described): Pick<Store<unknown>, 'id' | 'inputs' | 'refresh'> {
  return { id: id.replace(/\W/g, '-'), inputs, refresh };
}

export interface ValueTask<T> extends Described {
  /** Its value must fit in JSON. */
  run: (context: Context) => Promise<T>;
  /** Whether a value may be used again: it is no passing failure, and the files that it names are as they were. */
  holds?: (value: T, context: Context) => boolean;
}

export function valueTask<T>(task: ValueTask<T>): Task<T> {
  const find: Store<T>['find'] = (key, context) => {
    const entry = readEntry<{ value: T }>(context.cache, 'probes', key);
    return entry && task.holds?.(entry.value, context) !== false ? { value: entry.value } : undefined;
  };
  const keep: Store<T>['keep'] = async (key, value, { cache }) => writeEntry(cache, 'probes', key, { value });
  return { ...task, store: { ...storeOf(task), find, keep } };
}

export function bytesTask(task: Described & { run: () => Promise<Buffer> }): Task<Buffer> {
  const find: Store<Buffer>['find'] = (key, { cache }) => {
    const value = readBytes(cache, 'probes', key);
    return value && { value };
  };
  const keep: Store<Buffer>['keep'] = async (key, value, { cache }) => writeBytes(cache, 'probes', key, value);
  return { ...task, store: { ...storeOf(task), find, keep } };
}

export interface FolderTask<T> extends Described {
  /** Where it is kept, if that must not follow its inputs, as for a sysroot that users' confs name. */
  path?: string;
  /** Fills an empty folder, which is moved to `path` once it is whole. */
  fill: (folder: string, context: Context, path: string) => Promise<void>;
  /** Gives nothing for a folder that is damaged. */
  read: (folder: string) => T | undefined;
  /** Whether the remote cache holds it too. Such a folder has no links, and works in any place. */
  shared?: boolean;
}

const keyFile: string = 'otp-cross-inputs';

export function folderTask<T>(task: FolderTask<T>): Task<T> {
  const { title, inputs, fill, read, shared } = task;
  const pathOf = (key: string, { cache }: Context): string =>
    task.path ?? cachePath(cache, 'sysroots', key.replace(/(?<=-[\da-f]{16})[\da-f]{48}$/, ''));
  const create = (key: string, context: Context, write: (folder: string) => Promise<void>): Promise<void> =>
    createAtomically(pathOf(key, context), async (partial) => {
      mkdirSync(partial);
      await write(partial);
      if (inputs) writeFileSync(join(partial, keyFile), key);
      rmSync(pathOf(key, context), { recursive: true, force: true });
    });
  const find: Store<T>['find'] = (key, context) => {
    const path = pathOf(key, context);
    const fits = !inputs || (existsSync(join(path, keyFile)) && readFileSync(join(path, keyFile), 'utf8') === key);
    const value = fits ? read(path) : undefined;
    if (value !== undefined) markUsed(path);
    return value === undefined ? undefined : { value };
  };
  const run = async (context: Context, key: string): Promise<T> => {
    const path = pathOf(key, context);
    await create(key, context, (folder) => fill(folder, context, path));
    const value = read(path);
    if (value === undefined) throw new Error(`${path} cannot be read back`);
    return value;
  };
  const pull: Store<T>['pull'] = async (key, context) =>
    (await import('../remote/archives.js')).pullArchive(key, `the result of "${title}"`, context, (from) =>
      create(key, context, async (folder) => cpSync(from, folder, { recursive: true })),
    );
  const keep: Store<T>['keep'] = async (key, _value, context) => {
    const names = listFolder(pathOf(key, context)).map(({ name }) => name);
    if (context.network.remote)
      await (await import('../remote/archives.js')).pushArchive(key, pathOf(key, context), names, context);
  };
  const lock: Store<T>['lock'] = (key, context) => cachePath(context.cache, 'locks', basename(pathOf(key, context)));
  return { ...task, run, store: { ...storeOf(task), lock, find, ...(shared && { pull, keep }) } };
}

export interface FilesTask extends Described {
  root: string;
  run: (context: Context) => Promise<void>;
  /** What it has made, relative to `root`. Nothing where that cannot be trusted. */
  outputs: () => string[] | undefined;
  /** Told the paths that are about to be restored. */
  restoring?: (paths: string[]) => void;
}

/** Its files are restored into a tree at any path, on this machine or through the remote cache. */
export function filesTask(task: FilesTask): Task {
  const { title, root } = task;
  const find: Store<void>['find'] = (key, { cache }) => {
    const snapshot = findSnapshot(cache, key);
    if (!snapshot) return undefined;
    const run = async (): Promise<void> => {
      task.restoring?.(snapshot.items.map(({ path }) => path));
      restoreSnapshot(cache, snapshot, root);
    };
    return { value: undefined, restore: { title: `${title}, from the cache`, run } };
  };
  const pull: Store<void>['pull'] = async (key, context) =>
    (await import('../remote/entries.js')).pullEntries(key, `the result of "${title}"`, context);
  const keep: Store<void>['keep'] = async (key, _value, context) => {
    const paths = task.outputs();
    if (!paths) return;
    saveSnapshot(context.cache, key, root, paths);
    if (context.network.remote) await (await import('../remote/entries.js')).pushEntries(key, 'steps', [key], context);
    pruneCache(context.cache);
  };
  return { ...task, store: { ...storeOf(task), find, pull, keep } };
}
