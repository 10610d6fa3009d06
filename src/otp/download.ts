import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { digestFiles } from '../system/cache/digests.js';
import { markUsed } from '../system/cache/entries.js';
import { cachePath } from '../system/cache/location.js';
import { createAtomically } from '../system/files/atomic.js';
import { digestOfFile } from '../system/files/digest.js';
import { listFolder } from '../system/files/walk.js';
import { requireNetwork, withoutSecret } from '../system/network/fetching.js';
import { download } from '../system/network/http.js';
import { request } from '../system/network/request.js';
import type { Cache, Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { downloadText, fetchList } from './lists.js';
import { newestRelease } from './releases.js';

const officialReleases: string = 'https://github.com/erlang/otp/releases/download';
const officialVersions: string = 'https://raw.githubusercontent.com/erlang/otp/master/otp_versions.table';

function mirrorOf({ network }: Context): string | undefined {
  return network.releasesUrl?.replace(/\/$/, '');
}

/** Every version that OTP has published. With a `failure`, they are those of the last time. */
export async function publishedVersions(context: Context): Promise<{ versions: string[]; failure?: string }> {
  const url = mirrorOf(context) === undefined ? officialVersions : `${mirrorOf(context)}/otp_versions.table`;
  const { text, failure } = await fetchList(url, () => false, context);
  return { versions: [...text.matchAll(/^OTP-(\d+(?:\.\d+)+) /gm)].map(([, version = '']) => version), failure };
}

function folderOf(version: string, context: Context): string {
  return `${mirrorOf(context) ?? officialReleases}/OTP-${version}`;
}

function sumIn(list: string, name: string): string | undefined {
  const sums = list.split('\n').map((line) => line.trim().split(/\s+\*?/));
  return sums.find(([sum = '', file]) => file === name && /^[\da-f]{64}$/i.test(sum))?.[0]?.toLowerCase();
}

/** Whether a version's tarball and its checksum can be had. The table can be days ahead of them. */
export async function hasFiles(version: string, context: Context): Promise<boolean> {
  if (cachedVersions(context.cache).includes(version)) return true;
  const [folder, name] = [folderOf(version, context), `otp_src_${version}.tar.gz`];
  const list = await downloadText(`${folder}/SHA256.txt`, context, { seconds: 10, retry: false });
  if (sumIn(list ?? '', name) === undefined) return false;
  const signal = AbortSignal.any([context.signal, AbortSignal.timeout(10_000)]);
  // Any other trouble is for the download to meet, which tries again.
  const status = await request(
    `${folder}/${name}`,
    { method: 'HEAD', signal },
    async ({ statusCode }) => statusCode,
  ).catch(() => 0);
  return status !== 404;
}

/** The versions whose official tarballs are in the cache. */
export function cachedVersions(cache: Cache): string[] {
  return listFolder(cachePath(cache, 'sources')).flatMap(
    ({ name }) => /-otp_src_([\d.]+)\.tar\.gz$/.exec(name)?.[1] ?? [],
  );
}

function cachedTarball(name: string, context: Context): string | undefined {
  const folder = cachePath(context.cache, 'sources');
  const kept = listFolder(folder).flatMap((entry) => (entry.name.endsWith(`-${name}`) ? entry.name : []));
  const [file] = [...digestFiles(folder, kept, context)].find(([each, digest]) => each === `${digest}-${name}`) ?? [];
  return file && join(folder, file);
}

function noSuchRelease(url: string): InputError {
  return new InputError(`there is no such release: ${withoutSecret(url)} was not found`, {
    hint: `give the full version of a published release, or just a major one such as ${newestRelease}`,
  });
}

/** The official source tarball of a version, checked against its published SHA-256 and kept in the cache. */
export async function fetchReleaseTarball(version: string, context: Context): Promise<string> {
  const name = `otp_src_${version}.tar.gz`;
  const cached = cachedTarball(name, context);
  if (cached) {
    markUsed(cached);
    return cached;
  }

  requireNetwork(`OTP ${version}`, context);
  const folder = folderOf(version, context);
  const list = await downloadText(`${folder}/SHA256.txt`, context).catch((error: unknown) => {
    if (error instanceof StepError)
      error.details.hint += '; or set OTP_CROSS_RELEASES_URL to a mirror, or give --otp a tarball';
    throw error;
  });
  if (list === undefined) throw noSuchRelease(`${folder}/SHA256.txt`);
  const published = sumIn(list, name);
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
