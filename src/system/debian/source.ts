import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachePath } from '../cache/location.js';
import { run } from '../exec/process.js';
import { findProgram, requireTools, type Tool } from '../exec/tools.js';
import { digestOfFile } from '../files/digest.js';
import { requireNetwork } from '../network/fetching.js';
import type { Cache, Context } from '../report/context.js';
import { note } from '../report/context.js';
import { InputError } from '../report/errors.js';
import { withApt } from './apt.js';
import { type Apt, ArchiveError } from './packages.js';
import { ownSuite } from './repositories.js';
import { lookForUpdates, type Part, pinnedPath, pinOf, useDebianEntry } from './updates.js';
import { meetsPin } from './versions.js';

export interface DebianSource {
  /** Unpacked, with Debian's patches applied. It is in the cache: do not build in it. */
  folder: string;
  /** The package's version, such as `1:25.2.3+dfsg-1`. It ends in `unpatched` if only the upstream tarball was there. */
  version: string;
  /** Of the package's .dsc file, which holds the digests of all the rest; or of that tarball. */
  sha256: string;
}

export const sourceTools: Tool[] = [
  { name: 'dpkg-source', packages: ['dpkg-dev'] },
  { name: 'patch', packages: ['patch'] },
  { name: 'xz', packages: ['xz-utils'] },
];

function entryPath(cache: Cache, name: string, suite: string | undefined): string {
  if (!/^[a-z0-9][a-z0-9+.-]{1,100}$/.test(name)) throw new InputError(`${JSON.stringify(name)} is not a package name`);
  if (suite !== undefined && !/^[a-z][a-z-]{0,40}$/.test(suite)) {
    throw new InputError(`${JSON.stringify(suite)} is not the name of a suite`, { hint: 'give one such as trixie' });
  }
  return cachePath(cache, 'sources', `debian-${suite ?? ownSuite()}-${name}`);
}

function readSource(path: string): DebianSource | undefined {
  const folder = join(path, 'tree');
  try {
    const { format, version, sha256 } = JSON.parse(readFileSync(join(path, 'source.json'), 'utf8'));
    const whole = typeof version === 'string' && typeof sha256 === 'string' && readdirSync(folder).length > 0;
    return format === 1 && whole ? { folder, version, sha256 } : undefined;
  } catch {
    return undefined;
  }
}

async function unpack(files: string, tree: string, parts: string[] | undefined): Promise<Omit<DebianSource, 'folder'>> {
  const names = readdirSync(files);
  const dsc = names.find((name) => name.endsWith('.dsc'));
  const upstream = names.find((name) => /\.orig\.tar\.\w+$/.test(name)) ?? '';
  const file = join(files, dsc ?? upstream);
  const sha256 = digestOfFile(file);
  if (dsc === undefined || parts) {
    mkdirSync(tree);
    const chosen = parts ? ['--wildcards', '--no-wildcards-match-slash', ...parts.map((part) => `*/${part}`)] : [];
    await run('tar', ['-xf', join(files, upstream), '-C', tree, '--strip-components=1', '--no-same-owner', ...chosen]);
  } else {
    // apt has checked every file against the archive's signature; the uploader's key is rarely at hand.
    await run('dpkg-source', ['--no-check', '--no-copy', '-x', file, tree]);
  }
  if (dsc === undefined) return { version: `${/_([^_]+)\.orig\.tar\.\w+$/.exec(file)?.[1]} unpatched`, sha256 };
  // The signature's armour can have a Version line too, but only after the package's.
  return { version: /^Version: (\S+)/m.exec(readFileSync(file, 'utf8'))?.[1] ?? '', sha256 };
}

async function store(
  apt: Apt,
  name: string,
  { suite = ownSuite(), upstreamWillDo, parts }: SourceRequest,
  entry: string,
  pin: string | undefined,
): Promise<void> {
  if (!(await apt.has(name))) {
    throw new InputError(`${suite} has no source package ${name}`, { hint: 'choose another suite' });
  }

  const source = await unpack(await apt.download(name, { pin, upstreamWillDo }), join(entry, 'tree'), parts?.[name]);
  writeFileSync(join(entry, 'source.json'), JSON.stringify({ format: 1, ...source }));
}

export interface SourceRequest {
  /** The machine's own by default. */
  suite?: string;
  /** Asks the archive again, though the package is in the cache. */
  refresh?: boolean;
  /** Takes the upstream tarball where the archive has no version whole. A library's can be years behind its patches. */
  upstreamWillDo?: boolean;
  universe?: boolean;
  /** Keeps the cached copy for good, and takes no pin: it is no library, but what the user chose to build. */
  fixed?: boolean;
  /** For a huge package: the only folders to take, from its upstream tarball. */
  parts?: Record<string, string[]>;
}

/** As `fetchDebianSource` for several packages, with one download of the package lists. */
export async function fetchDebianSources(
  names: string[],
  request: SourceRequest,
  context: Context,
): Promise<DebianSource[]> {
  const { suite, refresh, universe, fixed } = request;
  const pathOf = (name: string): string => entryPath(context.cache, name, suite);
  const pinFor = (name: string): string | undefined => (fixed ? undefined : pinOf(name, context));
  const partsOf = (name: string, source: DebianSource | undefined): Part[] =>
    source && !fixed ? [{ name, package: name, version: source.version }] : [];
  const cached = (name: string): DebianSource | undefined =>
    [pinnedPath(pathOf(name), [name], context), pathOf(name)]
      .map(readSource)
      .find((source) => source && meetsPin(source.version, pinFor(name)));
  const missing = names.filter((name) => cached(name) === undefined || refresh);
  const shown = suite ?? ownSuite();
  const entries = async (apt?: Apt): Promise<DebianSource[]> => {
    const held = names.flatMap((name) => (missing.includes(name) ? [] : partsOf(name, cached(name))));
    await lookForUpdates(held, context);
    const sources: DebianSource[] = [];
    for (const name of names) {
      const what = `the source of ${name}`;
      const fill = (folder: string): Promise<void> => {
        const take = (from: Apt): Promise<void> => store(from, name, request, folder, pinFor(name));
        return apt ? take(apt) : withApt(what, { suite, universe }, context, take);
      };
      const entry = { path: pathOf(name), what, read: readSource, fill, refresh, pinnable: fixed ? [] : [name] };
      sources.push(await useDebianEntry({ ...entry, partsOf: (source) => partsOf(name, source) }, context));
    }
    return sources;
  };
  if (context.dryRun) {
    if (missing.length > 0) note(context, `Would fetch the source of ${missing.join(', ')} from ${shown}`);
    return names.map((name) => cached(name) ?? { folder: join(pathOf(name), 'tree'), version: '', sha256: '' });
  }
  if (missing.length === 0) return entries();
  const what = `the source of ${missing.join(', ')}`;
  requireNetwork(what, context);
  // Without apt, withApt's advice is the one that helps.
  if (findProgram('apt-get')) await requireTools(sourceTools, context);
  note(context, `Fetching ${what} from ${shown}`);
  return withApt(what, { suite, universe }, context, entries);
}

/**
 * The pinned or else the newest source package of a suite (by default the machine's own), through the cache.
 * A dry run fetches nothing: for a package that is not cached, its folder does not exist and its version is empty.
 */
export async function fetchDebianSource(name: string, request: SourceRequest, context: Context): Promise<DebianSource> {
  return (await fetchDebianSources([name], request, context))[0] as DebianSource;
}

/** For `canUpdate`: fetches the sources among these parts, and says whether anything newer came or may come. */
export async function haveNewerSources(outdated: Part[], context: Context): Promise<boolean> {
  if (outdated.some(({ architecture }) => architecture !== undefined)) return true;
  try {
    const sources = await fetchDebianSources(
      outdated.map((part) => part.package),
      { universe: true },
      context,
    );
    return sources.some(({ version }, index) => version !== outdated[index]?.version);
  } catch (error) {
    // The update meets the same error, and reports it.
    if (error instanceof ArchiveError) return true;
    throw error;
  }
}
