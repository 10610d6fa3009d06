// Puts a tool into the cache, from its makers' release or from Debian's package.

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unzipSync } from 'fflate';
import { extract } from 'tar';
import { downloadText } from '../otp/lists.js';
import { debianSuites } from '../otp/releases.js';
import { withApt } from '../system/debian/apt.js';
import { packageField, unpackPackage } from '../system/debian/packages.js';
import { ownArchitecture } from '../system/debian/repositories.js';
import { digestOf, digestOfFile } from '../system/files/digest.js';
import { isWithin } from '../system/files/paths.js';
import { withoutSecret } from '../system/network/fetching.js';
import { download } from '../system/network/http.js';
import { type Context, note } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { folderTask } from '../system/tasks/stored.js';
import type { Download } from './releases.js';

/** A tool in the cache. */
export interface Fetched {
  folder: string;
  version: string;
  /** The URL or Debian's package, and the SHA-256 of that file. */
  source: string;
  sha256: string;
}

/** The server has the list of a release, but not its file. */
export class NotPublished extends InputError {}

/** What came is not what was published, which no other source may cover up. */
export class BadDownload extends StepError {}

const recordName: string = 'tool.json';

/** `sign` is a file that a whole one has. */
function fetchInto(
  title: string,
  id: string,
  sign: string,
  fill: (folder: string, context: Context) => Promise<Omit<Fetched, 'folder'>>,
  context: Context,
): Promise<Fetched> {
  const task = folderTask({
    title,
    id,
    kind: 'query',
    fill: async (folder, own) => writeFileSync(join(folder, recordName), JSON.stringify(await fill(folder, own))),
    read: (folder): Fetched | undefined =>
      [recordName, sign].every((name) => existsSync(join(folder, name)))
        ? { ...JSON.parse(readFileSync(join(folder, recordName), 'utf8')), folder }
        : undefined,
  });
  return execute(task, context);
}

function write(folder: string, name: string, data: Uint8Array): void {
  const path = join(folder, name);
  if (!isWithin(folder, path)) throw new Error(`it has the path ${name}`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, data, { mode: name.startsWith('bin/') ? 0o755 : 0o644 });
}

export function unzip(bytes: Uint8Array, folder: string, pathOf: (name: string) => string = String): void {
  const members = unzipSync(bytes, { filter: ({ name }) => !name.endsWith('/') });
  for (const [name, data] of Object.entries(members)) write(folder, pathOf(name), data);
}

const layouts: Record<Download['name'], { sign: string; unpack: (file: string, folder: string) => void }> = {
  elixir: { sign: 'bin/elixir', unpack: (file, folder) => unzip(readFileSync(file), folder) },
  // mix looks for an archive's top folder inside another of the same name.
  hex: {
    sign: 'archives',
    unpack: (file, folder) => unzip(readFileSync(file), folder, (name) => `archives/${name.split('/')[0]}/${name}`),
  },
  rebar3: { sign: 'bin/rebar3', unpack: (file, folder) => write(folder, 'bin/rebar3', readFileSync(file)) },
  gleam: {
    sign: 'bin/gleam',
    unpack: (file, folder) => {
      mkdirSync(join(folder, 'bin'));
      extract({ file, cwd: join(folder, 'bin'), sync: true, strict: true, preserveOwner: false });
    },
  },
};

function notPublished(url: string): NotPublished {
  return new NotPublished(`${withoutSecret(url)} was not found`);
}

async function publishedDigest({ url, digest }: Download, retry: boolean, context: Context): Promise<string> {
  if (digest === undefined) throw new NotPublished(`no digest is published for ${withoutSecret(url)}`);
  if (typeof digest === 'string') return digest;
  const text = await downloadText(digest.url, context, { retry });
  if (text === undefined) throw notPublished(digest.url);
  return /[\da-f]{64}/.exec(text)?.[0] ?? 'none';
}

/** Without `retry`, a server that is out of reach is given up at once. */
export function fetchRelease(release: Download, retry: boolean, context: Context): Promise<Fetched> {
  const { name, version, url } = release;
  const { sign, unpack } = layouts[name];
  const source = withoutSecret(url);
  const fill = async (folder: string, own: Context): Promise<Omit<Fetched, 'folder'>> => {
    const published = await publishedDigest(release, retry, own);
    const file = join(folder, 'download');
    if (!(await download(url, file, own, { retry, seconds: retry ? undefined : 10 }))) throw notPublished(url);
    const hint = 'run it again; if it fails again, do not trust this server';
    const actual = createHash(published.length > 64 ? 'sha512' : 'sha256')
      .update(readFileSync(file))
      .digest('hex');
    if (actual !== published) {
      throw new BadDownload(`${source} has the digest ${actual}, but ${published} is published`, { hint });
    }
    try {
      unpack(file, folder);
      if (!existsSync(join(folder, sign))) throw new Error(`it has no ${sign}`);
    } catch (error) {
      throw new BadDownload(`cannot unpack ${source}: ${(error as Error).message}`, { hint });
    }
    const sha256 = digestOfFile(file);
    rmSync(file);
    return { version, source, sha256 };
  };
  return fetchInto(`Fetch ${source}`, `${name}-${version}-${digestOf(source).slice(0, 12)}`, sign, fill, context);
}

export const debianBins = { rebar3: 'usr/bin', elixir: 'usr/lib/elixir/bin' } as const;

/** Debian's package for the newest OTP that is no newer than `major`. It is all Erlang code, so any suite's will run. */
export function fetchFromDebian(name: keyof typeof debianBins, major: number, context: Context): Promise<Fetched> {
  const suite = Object.entries(debianSuites).findLast(([release]) => Number(release) <= major)?.[1];
  const title = `Debian's ${name} for OTP ${major}`;
  const fill = async (root: string, own: Context): Promise<Omit<Fetched, 'folder'>> =>
    withApt(title, { suite, architecture: await ownArchitecture() }, own, async (apt) => {
      if (!(await apt.has(name))) throw new InputError(`Debian has no ${name} for OTP ${major}`);
      note(own, `Fetching ${title} from ${suite}`);
      const deb = await unpackPackage(apt, name, root);
      if (name === 'elixir' && (await apt.has('erlang-hex'))) {
        // Only a project with dependencies from Hex needs it, and mix can fetch it too.
        await unpackPackage(apt, 'erlang-hex', root).catch((error) =>
          error instanceof StepError ? undefined : Promise.reject(error),
        );
      }
      const packaged = await packageField(deb, 'Version');
      const version = /^(?:\d+:)?(\d+(?:\.\d+)*)/.exec(packaged)?.[1] ?? packaged;
      return { version, source: `Debian's ${name} ${packaged}`, sha256: digestOfFile(deb) };
    });
  return fetchInto(`Fetch ${title}`, `debian-${suite}-${name}-program`, join(debianBins[name], name), fill, context);
}
