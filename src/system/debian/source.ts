import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import pMap from 'p-map';
import { cachePath } from '../cache/location.js';
import { run } from '../exec/process.js';
import { requireTools, type Tool } from '../exec/tools.js';
import { digestOfFile } from '../files/digest.js';
import { requireNetwork } from '../network/fetching.js';
import type { Cache, Context } from '../report/context.js';
import { note } from '../report/context.js';
import { InputError } from '../report/errors.js';
import { execute } from '../tasks/execute.js';
import { folderTask } from '../tasks/stored.js';
import { withApt } from './apt.js';
import type { Apt } from './packages.js';
import { ownSuite } from './repositories.js';
import { type Part, pinOf, useDebianEntry } from './updates.js';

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

function entryPath(cache: Cache, name: string, suite: string): string {
  if (!/^[a-z0-9][a-z0-9+.-]{1,100}$/.test(name)) throw new InputError(`${JSON.stringify(name)} is not a package name`);
  if (!/^[a-z][a-z-]{0,40}$/.test(suite)) {
    throw new InputError(`${JSON.stringify(suite)} is not the name of a suite`, { hint: 'give one such as trixie' });
  }
  return cachePath(cache, 'sources', `debian-${suite}-${name}`);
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

export function hasCachedSource(name: string, cache: Cache, suite: string = ownSuite()): boolean {
  return readSource(entryPath(cache, name, suite)) !== undefined;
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

export interface SourceRequest {
  /** The machine's own by default. */
  suite?: string;
  /** Fetches it again, though it is in the cache. */
  refresh?: boolean;
  /** Asks the archive for updates even if it was asked today. */
  lookNow?: boolean;
  /** Takes the upstream tarball where the archive has no version whole. A library's can be years behind its patches. */
  upstreamWillDo?: boolean;
  universe?: boolean;
  /** Keeps the cached copy for good, and takes no pin: it is no library, but what the user chose to build. */
  fixed?: boolean;
  /** For a huge package: the only folders to take, from its upstream tarball. */
  parts?: Record<string, string[]>;
}

function useSource(apt: Apt, name: string, request: SourceRequest, context: Context): Promise<DebianSource> {
  const { suite = ownSuite(), refresh, lookNow, upstreamWillDo, fixed, parts } = request;
  const [path, what] = [entryPath(context.cache, name, suite), `the source of ${name}`];
  const fill = async (folder: string, own: Context): Promise<void> => {
    requireNetwork(what, own);
    note(own, `Fetching ${what} from ${suite}`);
    if (!(await apt.has(name))) {
      throw new InputError(`${suite} has no source package ${name}`, { hint: 'choose another suite' });
    }
    await requireTools(sourceTools, own);
    const files = await apt.download(name, { pin: fixed ? undefined : pinOf(name, own), upstreamWillDo });
    const source = await unpack(files, join(folder, 'tree'), parts?.[name]);
    writeFileSync(join(folder, 'source.json'), JSON.stringify({ format: 1, ...source }));
  };
  const read = (folder: string): DebianSource | undefined =>
    (parts?.[name] ?? []).every((part) => existsSync(join(folder, 'tree', part))) ? readSource(folder) : undefined;
  const entry = { kind: 'query' as const, path, read, fill, refresh };
  if (fixed) return execute(folderTask({ ...entry, title: `Fetch ${what}`, id: basename(path) }), context);
  const partsOf = ({ version }: DebianSource): Part[] => [{ name, package: name, version }];
  return useDebianEntry({ ...entry, what, partsOf, lookNow, pinnable: [name] }, context);
}

/** As `fetchDebianSource` for several packages, with one download of the package lists. */
export function fetchDebianSources(names: string[], request: SourceRequest, context: Context): Promise<DebianSource[]> {
  const { suite, universe } = request;
  return withApt(`the source of ${names.join(', ')}`, { suite, universe }, context, (apt) =>
    pMap(names, (name) => useSource(apt, name, request, context), { concurrency: 1 }),
  );
}

/** The pinned or else the newest source package of a suite, through the cache. */
export async function fetchDebianSource(name: string, request: SourceRequest, context: Context): Promise<DebianSource> {
  return (await fetchDebianSources([name], request, context))[0] as DebianSource;
}
