import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { markUsed } from '../system/cache/entries.js';
import { cachePath } from '../system/cache/location.js';
import { createAtomically, withScratchFolder } from '../system/files/atomic.js';
import { digestOfFile } from '../system/files/digest.js';
import { listFolder } from '../system/files/walk.js';
import { requireNetwork, withoutSecret } from '../system/network/fetching.js';
import type { DownloadOptions } from '../system/network/http.js';
import { download } from '../system/network/http.js';
import type { Cache, Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { newestRelease } from './releases.js';

const officialReleases: string = 'https://github.com/erlang/otp/releases/download';
const officialVersions: string = 'https://raw.githubusercontent.com/erlang/otp/master/otp_versions.table';

function mirrorOf({ network }: Context): string | undefined {
  return network.releasesUrl?.replace(/\/$/, '');
}

function downloadText(url: string, context: Context, options?: DownloadOptions): Promise<string | undefined> {
  return withScratchFolder(async (folder) => {
    const file = join(folder, 'text');
    return (await download(url, file, context, options)) ? readFileSync(file, 'utf8') : undefined;
  });
}

/** Every version that OTP has published. The list only helps to choose, so it is asked for once, and briefly. */
export async function publishedVersions(context: Context): Promise<string[]> {
  const url = mirrorOf(context) === undefined ? officialVersions : `${mirrorOf(context)}/otp_versions.table`;
  const table = await downloadText(url, context, { seconds: 10, retry: false });
  if (table === undefined) throw new StepError(`${withoutSecret(url)} was not found`);
  return [...table.matchAll(/^OTP-(\d+(?:\.\d+)+) /gm)].map(([, version = '']) => version);
}

/** The versions whose official tarballs are in the cache. */
export function cachedVersions(cache: Cache): string[] {
  return listFolder(cachePath(cache, 'sources')).flatMap(
    ({ name }) => /-otp_src_([\d.]+)\.tar\.gz$/.exec(name)?.[1] ?? [],
  );
}

function cachedTarball(name: string, cache: Cache): string | undefined {
  return listFolder(cachePath(cache, 'sources'))
    .map((entry) => cachePath(cache, 'sources', entry.name))
    .find((path) => path.endsWith(`-${name}`) && basename(path) === `${digestOfFile(path)}-${name}`);
}

function noSuchRelease(url: string): InputError {
  return new InputError(`there is no such release: ${withoutSecret(url)} was not found`, {
    hint: `give the full version of a published release, or just a major one such as ${newestRelease}`,
  });
}

/** The official source tarball of a version, checked against its published SHA-256 and kept in the cache. */
export async function fetchReleaseTarball(version: string, context: Context): Promise<string> {
  const name = `otp_src_${version}.tar.gz`;
  const cached = cachedTarball(name, context.cache);
  if (cached) {
    markUsed(cached);
    return cached;
  }

  requireNetwork(`OTP ${version}`, context);
  const folder = `${mirrorOf(context) ?? officialReleases}/OTP-${version}`;
  const list = await downloadText(`${folder}/SHA256.txt`, context).catch((error: unknown) => {
    if (error instanceof StepError)
      error.details.hint += '; or set OTP_CROSS_RELEASES_URL to a mirror, or give --otp a tarball';
    throw error;
  });
  if (list === undefined) throw noSuchRelease(`${folder}/SHA256.txt`);
  const sums = list.split('\n').map((line) => line.trim().split(/\s+\*?/));
  const published = sums.find(([sum = '', file]) => file === name && /^[\da-f]{64}$/i.test(sum))?.[0]?.toLowerCase();
  if (!published) {
    throw new InputError(`${withoutSecret(folder)}/SHA256.txt has no checksum for ${name}`, {
      hint: 'download and check the tarball yourself, then give it to --otp',
    });
  }

  const path = cachePath(context.cache, 'sources', `${published}-${name}`);
  note(
    context,
    `Downloading ${withoutSecret(folder)}/${name}${existsSync(path) ? ' again: the cached copy is damaged' : ''}`,
  );
  await createAtomically(path, async (partial) => {
    if (!(await download(`${folder}/${name}`, partial, context))) throw noSuchRelease(`${folder}/${name}`);
    const actual = digestOfFile(partial);
    if (actual === published) return;
    throw new StepError(`${name} has the SHA-256 ${actual}, but ${published} is published`, {
      hint: 'run it again; if it differs again, do not trust this server',
    });
  });
  return path;
}
