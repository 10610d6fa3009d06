import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Origin } from '../build/plan/platform.js';
import { findProgram, requireTools } from '../system/exec/tools.js';
import { copyPaths } from '../system/files/copy.js';
import { digestOfFile } from '../system/files/digest.js';
import { walk } from '../system/files/walk.js';
import { note, type RunOptions } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { fetchReleaseTarball } from './download.js';
import { checkOut, resolveRef, unpackTarball } from './unpack.js';

/** A source that is not a folder, and so needs a tree made for it. */
export interface Source {
  origin: Origin;
  /** Names its tree, and changes when its content does. */
  id: string;
  /** Writes the tree as the new folder `destination`. */
  extract: (destination: string) => Promise<void>;
}

export const pinnedRelease: string = '27.3.4';

export function defaultSource(options: RunOptions): string {
  const hasApt = findProgram('apt-get') !== undefined;
  const which = hasApt ? "Debian's erlang source package" : `the official release ${pinnedRelease}`;
  note(options, `No OTP tree was given: using ${which}. --otp chooses another source.`);
  return hasApt ? 'debian' : pinnedRelease;
}

function fromTarball(path: string, kind: Origin['kind'], description: string): Source {
  const sha256 = digestOfFile(path);
  const extract = (destination: string): Promise<void> => unpackTarball(path, destination);
  return { origin: { kind, description, sha256 }, id: `${kind}-${sha256.slice(0, 12)}`, extract };
}

async function fromDebian(suite: string | undefined, options: RunOptions): Promise<Source> {
  const { fetchDebianSource } = await import('../system/debian/source.js');
  const { folder, version, sha256 } = await fetchDebianSource('erlang', suite, { ...options, dryRun: false });
  const extract = async (destination: string): Promise<void> => {
    const paths = walk(folder).map(({ path }) => path);
    copyPaths(folder, destination, paths);
  };
  const origin: Origin = { kind: 'debian', description: `Debian's erlang ${version}`, sha256 };
  return { origin, id: `debian-${version.replace(/^\d+:/, '').replace(/[^\w.]+/g, '-')}`, extract };
}

async function fromGit(url: string, ref: string, options: RunOptions): Promise<Source> {
  await requireTools([{ name: 'git', packages: ['git', 'ca-certificates'] }], options);
  const commit = await resolveRef(url, ref);
  // The description ends up in manifests, so it must not hold a password or token.
  const description = `${url.replace(/\/\/[^/]*@/, '//')}#${commit}`;
  const extract = (destination: string): Promise<void> => checkOut(url, commit, ref, destination);
  return { origin: { kind: 'git', description }, id: `git-${commit.slice(0, 12)}`, extract };
}

/** Resolves a value of `--otp` that is not a folder. */
export async function resolveSource(text: string, options: RunOptions): Promise<Source> {
  if (statSync(text, { throwIfNoEntry: false })?.isFile()) return fromTarball(resolve(text), 'tarball', basename(text));
  const debian = /^debian(?::([a-z][\w-]*))?$/.exec(text);
  if (debian) return fromDebian(debian[1], options);
  const version = /^(?:OTP-)?(\d+(?:\.\d+)+(?:-rc\d+)?)$/.exec(text)?.[1];
  if (version) return fromTarball(await fetchReleaseTarball(version, options), 'release', `OTP ${version}`);
  const [, url = '', ref] = /^(?:git\+)?([^#]*)(?:#(.+))?$/.exec(text) ?? [];
  if (ref || /^(\w+:\/\/|[\w.-]+@[\w.-]+:)/.test(url)) return fromGit(url, ref ?? 'HEAD', options);
  throw new InputError(`cannot find the OTP source ${JSON.stringify(text)}`, {
    hint: 'give --otp a folder, a tarball, a git URL#REF, a version such as 27.3.4, or debian[:SUITE]',
  });
}
