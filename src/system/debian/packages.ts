import { mkdtempSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { measure } from '../cache/usage.js';
import { run } from '../exec/process.js';
import type { Outcome } from '../exec/start.js';
import { showingBytes } from '../network/fetching.js';
import type { Context } from '../report/context.js';
import { note } from '../report/context.js';
import { InputError, StepError } from '../report/errors.js';
import { meetsPin, newestFirst } from './versions.js';

/** The archive could not be reached, or did not have what it lists. */
export class ArchiveError extends StepError {}

export interface Wanted {
  /** The only version that will do. */
  pin?: string;
  /** Gives just the upstream tarball when the repository has no version whole. */
  upstreamWillDo?: boolean;
}

export interface Apt {
  /** Whether the lists hold a package of exactly this name. */
  has: (name: string) => Promise<boolean>;
  newest: (name: string) => Promise<string | undefined>;
  /** Downloads the newest version's files, checked against the signed lists, and gives the new folder that holds them. */
  download: (name: string, wanted?: Wanted) => Promise<string>;
  /** In lists of sources: the package of this name, or else the one that a binary package of this name is built from. */
  sourceOf: (name: string) => Promise<string | undefined>;
  /** The packages that an empty system would need in order to install these, which may be apt's patterns. */
  closure: (names: string[]) => Promise<string[]>;
  /** As `download`, for many binary packages. Gives their files. */
  downloadAll: (names: string[]) => Promise<string[]>;
}

export type AptCall = (file: 'apt-get' | 'apt-cache', args: string[], cwd?: string) => Promise<Outcome>;

const verbs = {
  binary: { show: ['show'], get: ['download'] },
  source: { show: ['showsrc', '--only-source'], get: ['source', '--only-source', '--download-only'] },
};

/** Downloads a binary package and unpacks it into `root`. Gives its file. */
export async function unpackPackage(apt: Apt, name: string, root: string, pin?: string): Promise<string> {
  const folder = await apt.download(name, { pin });
  const deb = join(folder, readdirSync(folder)[0] ?? '');
  await run('dpkg-deb', ['--extract', deb, root]);
  return deb;
}

export async function packageField(deb: string, field: string): Promise<string> {
  return (await run('dpkg-deb', ['--field', deb, field])).trim();
}

export function aptFailure(what: string, { stderr }: Outcome): ArchiveError {
  return new ArchiveError([`apt could not ${what}`, ...stderr.trim().split('\n').slice(-6)].join('\n    '), {
    hint: /NO_PUBKEY|not signed/.test(stderr)
      ? 'update the keyring of this machine (debian-archive-keyring)'
      : 'check the network, and that `apt-get update` works on this machine',
  });
}

function unavailablePin(name: string, pin: string, listed: string[]): InputError {
  const instead = listed.length > 0 ? `; it has ${listed.join(', ')}` : '';
  return new InputError(`${name} is pinned to ${pin}, which is neither in the cache nor in the archive${instead}`, {
    hint: "change the project file's pins, restore the cache that had it, or give apt a snapshot of the archive",
  });
}

/** The packages in the lists that `apt` has fetched. Downloads go into `folder`. */
export function packagesOf(apt: AptCall, kind: keyof typeof verbs, folder: string, context: Context): Apt {
  const { show, get } = verbs[kind];
  const versionsOf = async (name: string): Promise<string[]> =>
    (await apt('apt-cache', [...show, name])).stdout
      .split('\n\n')
      .filter((record) => record.split('\n').includes(`Package: ${name}`))
      .flatMap((record) => /^Version: (\S+)/m.exec(record)?.[1] ?? []);

  const download = async (name: string, { pin, upstreamWillDo }: Wanted = {}): Promise<string> => {
    const listed = await newestFirst(await versionsOf(name));
    const versions = listed.filter((version) => meetsPin(version, pin));
    if (pin !== undefined && versions.length === 0) throw unavailablePin(name, pin, listed);
    const choices = versions.map((version) => ({ what: version, args: [`${name}=${version}`] }));
    if (upstreamWillDo) choices.push({ what: 'the upstream tarball', args: ['--tar-only', `${name}=${versions[0]}`] });
    for (const [index, { what, args }] of choices.entries()) {
      const destination = mkdtempSync(join(folder, 'files-'));
      const outcome = await showingBytes(
        name,
        () => measure(destination),
        context,
        () => apt('apt-get', [...get, ...args], destination),
      );
      if (outcome.exitCode === 0) return destination;
      const next = choices[index + 1];
      // A mirror may list a version before it has the files. Only that, never a bad digest, is a reason to go on.
      const errors = outcome.stderr.split('\n').filter((line) => /^E: Failed to fetch \S+:/.test(line));
      const absent = errors.length > 0 && errors.every((line) => / 404 |File not found/.test(line));
      if (next === undefined || !absent) throw aptFailure(`download ${name}`, outcome);
      const lack = `the repository lists ${name} ${what} but lacks its files`;
      note(context, `warning: ${lack}; taking ${next.what}, which may lack security fixes`);
    }
    throw new StepError(`the package lists have no ${name}`);
  };
  const closure = async (names: string[]): Promise<string[]> => {
    const outcome = await apt('apt-get', ['install', '--simulate', '--no-install-recommends', ...names]);
    if (outcome.exitCode !== 0) throw aptFailure(`resolve ${names.join(' ')}`, outcome);
    return outcome.stdout.match(/(?<=^Inst )\S+/gm) ?? [];
  };
  const downloadAll = async (names: string[]): Promise<string[]> => {
    const destination = mkdtempSync(join(folder, 'files-'));
    const filesIn = (place: string): string[] => readdirSync(place).map((name) => join(place, name));
    const fetch = (): Promise<Outcome> => apt('apt-get', ['download', ...names], destination);
    const { stderr } = await showingBytes(`${names.length} packages`, () => measure(destination), context, fetch);
    // What failed is named in an error, and is fetched again by itself.
    const errors =
      stderr
        .replace(/%2b/gi, '+')
        .match(/^E: .*/gm)
        ?.join() ?? '';
    const files = filesIn(destination).filter(
      (file) => file.endsWith('.deb') && !errors.includes(`/${basename(file).split('_')[0]}_`),
    );
    const missing = names.filter((name) => !files.some((file) => basename(file).startsWith(`${name}_`)));
    for (const name of missing) files.push(...filesIn(await download(name)));
    return files;
  };
  const has = async (name: string): Promise<boolean> => (await versionsOf(name)).length > 0;
  const sourceOf = async (name: string): Promise<string | undefined> =>
    (await has(name)) ? name : /^Package: (\S+)/m.exec((await apt('apt-cache', ['showsrc', name])).stdout)?.[1];
  const newest = async (name: string): Promise<string | undefined> => (await newestFirst(await versionsOf(name)))[0];
  return { has, newest, sourceOf, download, closure, downloadAll };
}
