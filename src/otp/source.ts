import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { digestFiles } from '../system/cache/digests.js';
import { requireTools } from '../system/exec/tools.js';
import { copyPaths } from '../system/files/copy.js';
import { digestOfFile } from '../system/files/digest.js';
import { walk } from '../system/files/walk.js';
import { withoutSecret } from '../system/network/fetching.js';
import type { Context } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { fetchReleaseTarball } from './download.js';
import { checkOut, resolveRef } from './git.js';
import { fetchOtpFromDebian, newestSource } from './newest.js';
import type { Origin, Source } from './origin.js';
import { recordPackagedSource } from './packaged.js';
import { newestRelease } from './releases.js';
import { unpackTarball } from './unpack.js';

function fromTarball(path: string, kind: Origin['kind'], description: string, context: Context): Source {
  // The cache spares each command from reading 100 MB. A file that cannot be read has no digest there, and fails below.
  const known = [...digestFiles(dirname(path), [basename(path)], context).values()].join();
  const sha256 = known.length === 64 ? known : digestOfFile(path);
  const extract = (destination: string): Promise<void> => unpackTarball(path, destination);
  return { origin: { kind, description, sha256 }, id: `${kind}-${sha256.slice(0, 12)}`, extract };
}

async function fromDebian(suite: string | undefined, context: Context): Promise<Source> {
  const { folder, version, sha256 } = await fetchOtpFromDebian(suite, context);
  const extract = async (destination: string): Promise<void> => {
    const paths = walk(folder).map(({ path }) => path);
    copyPaths(folder, destination, paths);
    if (!version.endsWith('unpatched')) recordPackagedSource(destination, suite, version);
  };
  const origin: Origin = { kind: 'debian', description: `Debian's erlang ${version}`, sha256 };
  return { origin, id: `debian-${version.replace(/^\d+:/, '').replace(/[^\w.]+/g, '-')}`, extract };
}

async function fromGit(url: string, ref: string, context: Context): Promise<Source> {
  await requireTools([{ name: 'git', packages: ['git', 'ca-certificates'] }], context);
  const commit = await resolveRef(url, ref, context);
  // The description ends up in manifests, so it must not hold a password or token.
  const description = `${withoutSecret(url)}#${commit}`;
  const extract = (destination: string): Promise<void> => checkOut(url, commit, ref, destination, context);
  return { origin: { kind: 'git', description }, id: `git-${commit.slice(0, 12)}`, extract };
}

/** Resolves a value of `--otp` that is not a folder. */
export async function resolveSource(text: string, context: Context): Promise<Source> {
  if (statSync(text, { throwIfNoEntry: false })?.isFile())
    return fromTarball(resolve(text), 'tarball', basename(text), context);
  const major = /^(?:OTP-)?(\d+)$/.exec(text)?.[1];
  if (major) return resolveSource(await newestSource(Number(major), context), context);
  const debian = /^debian(?::([a-z][\w-]*))?$/.exec(text);
  if (debian) return fromDebian(debian[1], context);
  const version = /^(?:OTP-)?(\d+(?:\.\d+)+(?:-rc\d+)?)$/.exec(text)?.[1];
  if (version) return fromTarball(await fetchReleaseTarball(version, context), 'release', `OTP ${version}`, context);
  const [, url = '', ref] = /^(?:git\+)?([^#]*)(?:#(.+))?$/.exec(text) ?? [];
  if (ref || /^(\w+:\/\/|[\w.-]+@[\w.-]+:)/.test(url)) return fromGit(url, ref ?? 'HEAD', context);
  throw new InputError(`cannot find the OTP source ${JSON.stringify(text)}`, {
    hint: `give --otp a folder, a tarball, a git URL#REF, a release such as ${newestRelease}, a full version, or debian[:SUITE]`,
  });
}
