import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useFolderEntry } from '../cache/folder-entry.js';
import { cachePath } from '../cache/location.js';
import { run } from '../exec/process.js';
import { findProgram, requireTools, type Tool } from '../exec/tools.js';
import { digestOfFile } from '../files/digest.js';
import { requireNetwork } from '../network/fetching.js';
import type { Cache, Context } from '../report/context.js';
import { note } from '../report/context.js';
import { InputError } from '../report/errors.js';
import { withApt } from './apt.js';
import type { Apt } from './packages.js';
import { ownSuite } from './repositories.js';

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

/** The source package, if it is in the cache. */
export function findDebianSource(cache: Cache, name: string, suite: string | undefined): DebianSource | undefined {
  const path = entryPath(cache, name, suite);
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
): Promise<void> {
  if (!(await apt.has(name))) {
    throw new InputError(`${suite} has no source package ${name}`, { hint: 'choose another suite' });
  }

  const source = await unpack(await apt.download(name, upstreamWillDo), join(entry, 'tree'), parts?.[name]);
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
  /** For a huge package: the only folders to take, from its upstream tarball. */
  parts?: Record<string, string[]>;
}

/** As `fetchDebianSource` for several packages, with one download of the package lists. */
export async function fetchDebianSources(
  names: string[],
  request: SourceRequest,
  context: Context,
): Promise<DebianSource[]> {
  const { suite, refresh, universe } = request;
  const { cache } = context;
  const missing = names.filter((name) => findDebianSource(cache, name, suite) === undefined || refresh);
  const shown = suite ?? ownSuite();
  const entries = async (apt?: Apt): Promise<DebianSource[]> => {
    const sources: DebianSource[] = [];
    for (const name of names) {
      const read = (): DebianSource | undefined => findDebianSource(cache, name, suite);
      const fill = (entry: string): Promise<void> =>
        apt
          ? store(apt, name, request, entry)
          : withApt(`the source of ${name}`, { suite, universe }, context, (late) => store(late, name, request, entry));
      const entry = { path: entryPath(cache, name, suite), what: `the source of ${name}`, read, fill, refresh };
      sources.push(await useFolderEntry(entry, context));
    }
    return sources;
  };
  if (missing.length === 0) return entries();
  if (context.dryRun) {
    note(context, `Would fetch the source of ${missing.join(', ')} from ${shown}`);
    const unfetched = (name: string): DebianSource => ({
      folder: join(entryPath(cache, name, suite), 'tree'),
      version: '',
      sha256: '',
    });
    return names.map((name) => findDebianSource(cache, name, suite) ?? unfetched(name));
  }
  const what = `the source of ${missing.join(', ')}`;
  requireNetwork(what, context);
  // Without apt, withApt's advice is the one that helps.
  if (findProgram('apt-get')) await requireTools(sourceTools, context);
  note(context, `Fetching ${what} from ${shown}`);
  return withApt(what, { suite, universe }, context, entries);
}

/**
 * The newest source package of a suite (by default the machine's own). Once it is in the cache, that copy is the answer.
 * A dry run fetches nothing: for a package that is not cached, its folder does not exist and its version is empty.
 */
export async function fetchDebianSource(name: string, request: SourceRequest, context: Context): Promise<DebianSource> {
  return (await fetchDebianSources([name], request, context))[0] as DebianSource;
}
