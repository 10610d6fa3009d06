import { basename } from 'node:path';
import { cachePath } from '../cache/location.js';
import { run } from '../exec/process.js';
import { placeName } from '../files/digest.js';
import type { Cache, Context } from '../report/context.js';
import { note, warn } from '../report/context.js';
import { InputError, StepError } from '../report/errors.js';
import { execute, perform } from '../tasks/execute.js';
import { type FolderTask, folderTask, valueTask } from '../tasks/stored.js';
import type { Task } from '../tasks/task.js';
import { withApt } from './apt.js';
import { ArchiveError } from './packages.js';
import { isNewer, meetsPin } from './versions.js';

/** A package of the machine's own suite that something in the cache was made from. */
export interface Part {
  /** What a pin calls it. */
  name: string;
  package: string;
  version: string;
  /** Of a binary package. A source package has none. */
  architecture?: string;
}

/** A folder in the cache that is made from Debian's packages. */
export interface DebianEntry<T> extends Pick<FolderTask<T>, 'inputs' | 'plan' | 'kind' | 'read' | 'refresh'> {
  path: string;
  /** For people: "the sysroot for ppc". */
  what: string;
  /** Fetches the pinned or else the newest versions. `updating` says that the archive has something newer. */
  fill: (folder: string, context: Context, updating: boolean) => Promise<void>;
  partsOf: (value: T) => Part[];
  /** Pins of these names give it a place of its own, which no other project's updates replace. */
  pinnable?: string[];
  /** Asks the archive for updates even if it was asked today. */
  lookNow?: boolean;
}

const dayMilliseconds: number = 86_400_000;

export function pinOf(name: string, { pins = {} }: Context): string | undefined {
  return Object.hasOwn(pins, name) ? pins[name] : undefined;
}

export function pinnedPath(path: string, names: string[], { pins = {} }: Context): string {
  const own = Object.entries(pins).filter(([name]) => names.includes(name));
  return own.length === 0 ? path : `${path}-pinned-${placeName(own.sort())}`;
}

/** The names of the parts of which the archive has a newer version. */
export async function outdatedOf(parts: Part[], context: Context): Promise<string[]> {
  const outdated: string[] = [];
  for (const architecture of new Set(parts.map((part) => part.architecture))) {
    await withApt('updates', { architecture, universe: architecture === undefined }, context, async (apt) => {
      for (const { name, package: from, version } of parts.filter((part) => part.architecture === architecture)) {
        if (await isNewer((await apt.newest(from)) ?? version, version)) outdated.push(name);
      }
    });
  }
  return outdated;
}

/** A mirror may list a version before it has the files, and apt then gives an older one. */
async function requireProgress(before: Part[], after: Part[]): Promise<void> {
  const now = (part: Part): string => after.find(({ name }) => name === part.name)?.version ?? part.version;
  const lost = await Promise.all(before.map((part) => isNewer(part.version, now(part))));
  if (lost.includes(true) || before.every((part) => now(part) === part.version)) {
    throw new ArchiveError('the repository lists a newer version but lacks its files');
  }
}

function causeOf({ message }: Error): string {
  const lines = message.split('\n').map((line) => line.trim());
  return [lines[0], ...lines.filter((line) => line.startsWith('E: ')).slice(0, 1)].join(': ');
}

/** Has `update` make the entry anew if the archive has newer parts. Gives the warning, where the archive fails. */
async function takeUpdates(
  what: string,
  parts: Part[],
  update: Task<unknown>,
  context: Context,
): Promise<string | undefined> {
  if (parts.length === 0) return undefined;
  note(context, `Looking for updates to ${parts.map(({ name }) => name).join(', ')}`);
  let outdated: string[] | undefined;
  try {
    outdated = await outdatedOf(parts, context);
    if (outdated.length === 0) return undefined;
    note(context, `Updating ${what}, for a newer ${outdated.join(' and ')}`);
    await execute(update, context);
    return undefined;
  } catch (error) {
    // A library that no longer builds is not the archive's failure.
    const tolerated = outdated ? [ArchiveError] : [InputError, StepError];
    if (!tolerated.some((kind) => error instanceof kind)) throw error;
    const kept = parts.map(({ name, version }) => `${name} ${version}`).join(', ');
    return `keeping ${kept}, which may lack security updates: ${causeOf(error as Error)}`;
  }
}

/** Each command has a cache object of its own, and gives a warning once. */
const warned: WeakMap<Cache, string[]> = new WeakMap();

function warnOnce(message: string, context: Context): void {
  const said = warned.get(context.cache) ?? [];
  if (said.includes(message)) return;
  warned.set(context.cache, [...said, message]);
  warn(context, {
    ...{ severity: 'warning', code: 'updates-unknown', file: null, line: null, variable: null, message },
    hint: 'check the network and the mirror that apt uses; otp-cross looks again after a day, and never with --offline',
  });
}

/**
 * The entry with the pinned versions, which follows the archive's updates of the rest once a day. Where the archive
 * fails, the entry stays as it is, with a warning.
 */
export async function useDebianEntry<T>(entry: DebianEntry<T>, context: Context): Promise<T> {
  const { what, partsOf, refresh, lookNow } = entry;
  const path = pinnedPath(entry.path, entry.pinnable ?? [], context);
  const read = (folder: string): T | undefined => {
    const value = entry.read(folder);
    const meetsPins = value && partsOf(value).every(({ name, version }) => meetsPin(version, pinOf(name, context)));
    return meetsPins ? value : undefined;
  };
  const fill = async (folder: string, own: Context): Promise<void> => {
    if (refresh || path === entry.path || !read(entry.path)) return entry.fill(folder, own, false);
    // The archive drops a version once it has a newer one, so the unpinned entry may be the only copy.
    await execute(folderTask({ ...task, path: entry.path, fill: (to, its) => entry.fill(to, its, false) }), own);
    await run('cp', ['-a', `${entry.path}/.`, folder]);
  };
  const task: FolderTask<T> = { ...entry, title: `Make ${what}`, id: basename(entry.path), path, read, fill };

  const look = async (own: Context): Promise<{ at: number; warning?: string }> => {
    // What is about to be fetched needs no update.
    const held = refresh ? undefined : (read(path) ?? read(entry.path));
    const parts = (held ? partsOf(held) : []).filter(({ name }) => pinOf(name, own) === undefined);
    const update = async (folder: string, its: Context): Promise<void> => {
      await entry.fill(folder, its, true);
      await requireProgress(parts, partsOf(entry.read(folder) as T));
    };
    const warning = await takeUpdates(what, parts, folderTask({ ...task, fill: update, refresh: true }), own);
    return { at: Date.now(), warning };
  };
  const id = `updates-${basename(path)}`;
  const daily = valueTask({
    ...{ title: `Look for updates to ${what}`, id, lock: cachePath(context.cache, 'locks', id) },
    refresh: refresh || lookNow,
    holds: ({ at }) => Math.abs(Date.now() - at) < dayMilliseconds,
    run: look,
  });
  const warning = context.network.offline ? undefined : (await perform(daily, context))?.warning;
  if (warning) warnOnce(warning, context);
  return execute(folderTask(task), context);
}
