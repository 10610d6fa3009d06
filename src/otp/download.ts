import { createWriteStream, existsSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { markUsed } from '../system/cache/entries.js';
import { cachePath } from '../system/cache/location.js';
import { interruption } from '../system/exec/signals.js';
import { createAtomically } from '../system/files/atomic.js';
import { digestOfFile } from '../system/files/digest.js';
import { listFolder } from '../system/files/walk.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';

const officialReleases: string = 'https://github.com/erlang/otp/releases/download';

async function download(url: string, save: (response: Response) => Promise<void>): Promise<void> {
  try {
    const response = await fetch(url, { signal: AbortSignal.any([interruption, AbortSignal.timeout(3_600_000)]) });
    if (response.status === 404) {
      throw new InputError(`there is no such release: ${url} was not found`, {
        hint: 'give the full version of a published release, such as 27.3.4',
      });
    }
    if (!response.ok) throw new Error(`HTTP status ${response.status}`);
    await save(response);
  } catch (error) {
    interruption.throwIfAborted();
    if (error instanceof InputError) throw error;
    const { message } = ((error as Error).cause ?? error) as Error;
    throw new StepError(`cannot download ${url}: ${message}`, {
      hint: 'check the network, set OTP_CROSS_RELEASES_URL to a mirror, or give --otp a tarball',
    });
  }
}

/** The official source tarball of a version, checked against its published SHA-256 and kept in the cache. */
export async function fetchReleaseTarball(
  version: string,
  mirror: string | undefined,
  context: Context,
): Promise<string> {
  const name = `otp_src_${version}.tar.gz`;
  const cached = listFolder(cachePath(context.cache, 'sources'))
    .map((entry) => entry.name)
    .find(
      (entry) =>
        entry.endsWith(`-${name}`) && entry === `${digestOfFile(cachePath(context.cache, 'sources', entry))}-${name}`,
    );
  if (cached) {
    markUsed(cachePath(context.cache, 'sources', cached));
    return cachePath(context.cache, 'sources', cached);
  }

  const folder = `${(mirror || officialReleases).replace(/\/$/, '')}/OTP-${version}`;
  let sums: string[][] = [];
  await download(`${folder}/SHA256.txt`, async (response) => {
    sums = (await response.text()).split('\n').map((line) => line.trim().split(/\s+\*?/));
  });
  const published = sums.find(([sum = '', file]) => file === name && /^[\da-f]{64}$/i.test(sum))?.[0]?.toLowerCase();
  if (!published) {
    throw new InputError(`${folder}/SHA256.txt has no checksum for ${name}`, {
      hint: 'download and check the tarball yourself, then give it to --otp',
    });
  }

  const path = cachePath(context.cache, 'sources', `${published}-${name}`);
  note(context, `Downloading ${folder}/${name}${existsSync(path) ? ' again: the cached copy is damaged' : ''}`);
  await createAtomically(path, async (partial) => {
    await download(`${folder}/${name}`, ({ body }) => pipeline(Readable.from(body ?? []), createWriteStream(partial)));
    const actual = digestOfFile(partial);
    if (actual === published) return;
    throw new StepError(`${name} has the SHA-256 ${actual}, but ${published} is published`, {
      hint: 'run it again; if it differs again, do not trust this server',
    });
  });
  return path;
}
