import { readEntry, writeEntry } from '../cache/entries.js';
import { useFolderEntry } from '../cache/folder-entry.js';
import { run } from '../exec/process.js';
import { digestOf } from '../files/digest.js';
import type { Cache, Context } from '../report/context.js';
import { note, warn } from '../report/context.js';
import { InputError, StepError } from '../report/errors.js';
import { withApt } from './apt.js';
import { ArchiveError } from './packages.js';
import { ownSuite } from './repositories.js';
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

/** What the archive last had of a package, or why that is not known or could not be fetched. */
interface Lookup {
  at: number;
  version?: string;
  failure?: string;
}

const dayMilliseconds: number = 86_400_000;
const filesMissing: string = 'the repository lists a newer version but lacks its files';

function keyOf(part: Part): string {
  return `newest-${digestOf(`${ownSuite()} ${part.architecture ?? 'source'} ${part.package}`)}`;
}

function todaysLookup(cache: Cache, part: Part): Lookup | undefined {
  const lookup = readEntry<Lookup>(cache, 'digests', keyOf(part));
  return lookup && Math.abs(Date.now() - lookup.at) < dayMilliseconds ? lookup : undefined;
}

function saveLookup(cache: Cache, part: Part, found: Omit<Lookup, 'at'>): void {
  writeEntry(cache, 'digests', keyOf(part), { at: Date.now(), ...found } satisfies Lookup);
}

function mayLook({ network, dryRun }: Context): boolean {
  return !network.offline && !dryRun;
}

function unpinned(parts: Part[], { pins = {} }: Context): Part[] {
  return parts.filter(({ name }) => !Object.hasOwn(pins, name));
}

function causeOf({ message }: Error): string {
  const lines = message.split('\n').map((line) => line.trim());
  return [lines[0], ...lines.filter((line) => line.startsWith('E: ')).slice(0, 1)].join(': ');
}

/** Asks the archive for the newest versions of those parts that it was not asked about within a day. */
export async function lookForUpdates(parts: Part[], context: Context): Promise<void> {
  const { cache } = context;
  const due = mayLook(context) ? unpinned(parts, context).filter((part) => !todaysLookup(cache, part)) : [];
  for (const architecture of new Set(due.map((part) => part.architecture))) {
    const group = due.filter((part) => part.architecture === architecture);
    note(context, `Looking for updates to ${group.map(({ name }) => name).join(', ')}`);
    try {
      await withApt('updates', { architecture, universe: architecture === undefined }, context, async (apt) => {
        for (const part of group) saveLookup(cache, part, { version: await apt.newest(part.package) });
      });
    } catch (error) {
      if (!(error instanceof InputError || error instanceof StepError)) throw error;
      for (const part of group) saveLookup(cache, part, { failure: causeOf(error) });
    }
  }
}

async function outdatedOf(parts: Part[], context: Context): Promise<Part[]> {
  await lookForUpdates(parts, context);
  const newest = (part: Part): string => todaysLookup(context.cache, part)?.version ?? part.version;
  const behind = await Promise.all(parts.map((part) => isNewer(newest(part), part.version)));
  return parts.filter((_part, index) => behind[index]);
}

/** Each command has a cache object of its own, and says a thing once. */
const warned: WeakMap<Cache, Set<string>> = new WeakMap();

function warnOfFailures(parts: Part[], context: Context): void {
  const { cache } = context;
  const said = warned.get(cache) ?? new Set();
  warned.set(cache, said);
  const failed = parts.filter((part) => todaysLookup(cache, part)?.failure && !said.has(keyOf(part)));
  const [first] = failed;
  if (first === undefined) return;
  for (const part of failed) said.add(keyOf(part));
  const kept = failed.map(({ name, version }) => `${name} ${version}`).join(', ');
  warn(context, {
    ...{ severity: 'warning', code: 'updates-unknown', file: null, line: null, variable: null },
    message: `keeping ${kept}, which may lack security updates: ${todaysLookup(cache, first)?.failure}`,
    hint: 'check the network and the mirror that apt uses; otp-cross looks again after a day, and never with --offline',
  });
}

/** A cache entry that is made from Debian's packages. */
export interface DebianEntry<T> {
  path: string;
  what: string;
  read: (folder: string) => T | undefined;
  /** Fetches the pinned or else the newest versions. */
  fill: (folder: string) => Promise<void>;
  refresh?: boolean;
  partsOf: (value: T) => Part[];
  /** Pins of these names give it a place of its own, which no other project's updates replace. */
  pinnable?: string[];
  /** Whether newer versions of these can be had. It is asked before a `fill` that takes long. */
  canUpdate?: (outdated: Part[]) => Promise<boolean>;
}

export function pinnedPath(path: string, names: string[], { pins = {} }: Context): string {
  const own = Object.entries(pins).filter(([name]) => names.includes(name));
  return own.length === 0 ? path : `${path}-pinned-${digestOf(JSON.stringify(own.sort())).slice(0, 12)}`;
}

export function pinOf(name: string, { pins = {} }: Context): string | undefined {
  return Object.hasOwn(pins, name) ? pins[name] : undefined;
}

/** A mirror may list a version before it has the files, and apt then gives an older one. */
async function requireProgress(before: Part[], after: Part[]): Promise<void> {
  const now = (part: Part): string => after.find(({ name }) => name === part.name)?.version ?? part.version;
  const lost = await Promise.all(before.map((part) => isNewer(part.version, now(part))));
  if (lost.includes(true) || before.every((part) => now(part) === part.version)) {
    throw new ArchiveError(filesMissing);
  }
}

/**
 * As `useFolderEntry`, for an entry that holds the pinned versions and follows the archive's updates of the rest.
 * Where the archive fails, the entry stays as it is, with a warning.
 */
export async function useDebianEntry<T>(entry: DebianEntry<T>, context: Context): Promise<T> {
  const { what, partsOf, refresh, canUpdate } = entry;
  const path = pinnedPath(entry.path, entry.pinnable ?? [], context);
  const readAt = (folder: string): T | undefined => {
    const value = entry.read(folder);
    const meetsPins = value && partsOf(value).every(({ name, version }) => meetsPin(version, pinOf(name, context)));
    return meetsPins ? value : undefined;
  };
  const read = (): T | undefined => readAt(path);
  let fetched = false;
  const fill = async (folder: string): Promise<void> => {
    // The archive drops a version once it has a newer one, so the cache may have the only copy.
    fetched = refresh || path === entry.path || readAt(entry.path) === undefined;
    await (fetched ? entry.fill(folder) : run('cp', ['-a', `${entry.path}/.`, folder]));
  };
  let value = await useFolderEntry({ path, what, read, fill, refresh }, context);
  if (!mayLook(context)) return value;

  const parts = unpinned(partsOf(value), context);
  for (const part of fetched ? parts : []) {
    if (refresh || !todaysLookup(context.cache, part)) saveLookup(context.cache, part, { version: part.version });
  }
  const outdated = fetched ? [] : await outdatedOf(parts, context);
  if (outdated.length > 0 && (canUpdate === undefined || (await canUpdate(outdated)))) {
    const isUpdated = (now: T): boolean => JSON.stringify(partsOf(now)) !== JSON.stringify(partsOf(value));
    // Another build may have made the update while we waited for the lock.
    const readUpdated = (): T | undefined => [read()].find((now) => now && isUpdated(now));
    const update = async (folder: string): Promise<void> => {
      note(context, `Updating ${what}, for a newer ${outdated.map(({ name }) => name).join(' and ')}`);
      await entry.fill(folder);
      await requireProgress(parts, partsOf(entry.read(folder) ?? value));
    };
    let failure = filesMissing;
    try {
      value = await useFolderEntry({ path, what, read: readUpdated, fill: update }, context);
    } catch (error) {
      if (!(error instanceof ArchiveError)) throw error;
      failure = causeOf(error);
    }
    // These are not tried again today.
    for (const part of await outdatedOf(unpinned(partsOf(value), context), context)) {
      saveLookup(context.cache, part, { failure });
    }
  }
  warnOfFailures(unpinned(partsOf(value), context), context);
  return value;
}
