import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { findProgram, requireTools } from '../system/exec/tools.js';
import { copyPaths } from '../system/files/copy.js';
import { digestOfFile } from '../system/files/digest.js';
import { walk } from '../system/files/walk.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { fetchReleaseTarball } from './download.js';
import type { Origin, Source } from './origin.js';
import { checkOut, resolveRef, unpackTarball } from './unpack.js';

export const pinnedRelease: string = '27.3.4';

export function defaultSource(context: Context): string {
  const hasApt = findProgram('apt-get') !== undefined;
  const which = hasApt ? "Debian's erlang source package" : `the official release ${pinnedRelease}`;
  note(context, `No OTP tree was given: using ${which}. --otp chooses another source.`);
  return hasApt ? 'debian' : pinnedRelease;
}

function fromTarball(path: string, kind: Origin['kind'], description: string): Source {
  const sha256 = digestOfFile(path);
  const extract = (destination: string): Promise<void> => unpackTarball(path, destination);
  return { origin: { kind, description, sha256 }, id: `${kind}-${sha256.slice(0, 12)}`, extract };
}

async function fromDebian(suite: string | undefined, context: Context): Promise<Source> {
  const { fetchDebianSource } = await import('../system/debian/source.js');
  // OTP's upstream tarball is a release that anyone may build.
  const { folder, version, sha256 } = await fetchDebianSource(
    'erlang',
    { suite, upstreamWillDo: true },
    { ...context, dryRun: false },
  );
  const extract = async (destination: string): Promise<void> => {
    const paths = walk(folder).map(({ path }) => path);
    copyPaths(folder, destination, paths);
  };
  const origin: Origin = { kind: 'debian', description: `Debian's erlang ${version}`, sha256 };
  return { origin, id: `debian-${version.replace(/^\d+:/, '').replace(/[^\w.]+/g, '-')}`, extract };
}

async function fromGit(url: string, ref: string, context: Context): Promise<Source> {
  await requireTools([{ name: 'git', packages: ['git', 'ca-certificates'] }], context);
  const commit = await resolveRef(url, ref);
  // The description ends up in manifests, so it must not hold a password or token.
  const description = `${url.replace(/\/\/[^/]*@/, '//')}#${commit}`;
  const extract = (destination: string): Promise<void> => checkOut(url, commit, ref, destination);
  return { origin: { kind: 'git', description }, id: `git-${commit.slice(0, 12)}`, extract };
}

/** Resolves a value of `--otp` that is not a folder. */
export async function resolveSource(text: string, releasesUrl: string | undefined, context: Context): Promise<Source> {
  if (statSync(text, { throwIfNoEntry: false })?.isFile()) return fromTarball(resolve(text), 'tarball', basename(text));
  const debian = /^debian(?::([a-z][\w-]*))?$/.exec(text);
  if (debian) return fromDebian(debian[1], context);
  const version = /^(?:OTP-)?(\d+(?:\.\d+)+(?:-rc\d+)?)$/.exec(text)?.[1];
  if (version)
    return fromTarball(await fetchReleaseTarball(version, releasesUrl, context), 'release', `OTP ${version}`);
  const [, url = '', ref] = /^(?:git\+)?([^#]*)(?:#(.+))?$/.exec(text) ?? [];
  if (ref || /^(\w+:\/\/|[\w.-]+@[\w.-]+:)/.test(url)) return fromGit(url, ref ?? 'HEAD', context);
  throw new InputError(`cannot find the OTP source ${JSON.stringify(text)}`, {
    hint: 'give --otp a folder, a tarball, a git URL#REF, a version such as 27.3.4, or debian[:SUITE]',
  });
}
