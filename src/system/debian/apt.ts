import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment } from '../exec/command.js';
import { showCommand } from '../exec/command.js';
import { attempt } from '../exec/process.js';
import type { Outcome } from '../exec/start.js';
import { findProgram } from '../exec/tools.js';
import { withScratchFolder } from '../files/atomic.js';
import { requireNetwork, stallSeconds, withoutSecret } from '../network/fetching.js';
import type { Context } from '../report/context.js';
import { explain } from '../report/context.js';
import { InputError } from '../report/errors.js';
import { type Apt, type AptCall, aptFailure, packagesOf } from './packages.js';
import { inDebiansArchive, withOtherMirror } from './ports.js';
import { distributionRepositories, isUbuntu, ownSuite, type Repository } from './repositories.js';

/** Which package lists to fetch. */
export interface Lists {
  /** The machine's own by default. */
  suite?: string;
  /** Binary packages of this Debian architecture; without one, source packages. */
  architecture?: string;
  /** Also what Ubuntu keeps outside its main component. */
  universe?: boolean;
  /** Leaves out updates and security fixes, which an old suite has for only some CPUs. It may have left the mirrors. */
  asReleased?: boolean;
  /** Only the signed file that names the lists. */
  unindexed?: boolean;
}

// The machine's hooks write outside our folder, and its default release would hide other suites.
const cleared: string[] = [
  'Update::Pre-Invoke',
  'Update::Post-Invoke',
  'Update::Post-Invoke-Success',
  'Default-Release',
];

function stanza(repository: Repository, { architecture, universe, unindexed }: Lists): string {
  const { uri, suite, signedBy } = repository;
  const components = `Components: main${universe && isUbuntu(repository) ? ' universe' : ''}`;
  const fields = architecture
    ? ['Types: deb', 'Targets: Packages', `Architectures: ${architecture}`]
    : ['Types: deb-src', `Targets: ${unindexed ? 'none' : 'Sources'}`];
  const key = signedBy === undefined ? [] : [`Signed-By: ${signedBy}`];
  return `${[...fields, `URIs: ${uri}`, `Suites: ${suite}`, components, ...key].join('\n')}\n\n`;
}

/** Lays out an apt state in `folder`, and gives the arguments that make apt use it. */
function privateState(folder: string, { architecture }: Lists): string[] {
  // Started by root, apt downloads as another user.
  chmodSync(folder, 0o755);
  for (const name of ['sources', 'preferences', 'lists/partial', 'cache']) {
    mkdirSync(join(folder, name), { recursive: true });
  }
  writeFileSync(join(folder, 'apt.conf'), cleared.map((name) => `#clear APT::${name};\n`).join(''));
  writeFileSync(join(folder, 'empty'), '');
  const settings = {
    'Dir::Etc::sourcelist': join(folder, 'empty'),
    'Dir::Etc::sourceparts': join(folder, 'sources'),
    'Dir::Etc::preferences': join(folder, 'empty'),
    'Dir::Etc::preferencesparts': join(folder, 'preferences'),
    'Dir::State::status': join(folder, 'empty'),
    'Dir::State::lists': join(folder, 'lists'),
    'Dir::Cache': join(folder, 'cache'),
    'Dir::Cache::pkgcache': 'pkgcache.bin',
    'APT::Update::Error-Mode': 'any',
    'APT::Get::AllowUnauthenticated': 'false',
    'Acquire::AllowInsecureRepositories': 'false',
    'Acquire::Retries': '4',
    'Acquire::http::Timeout': String(stallSeconds),
    ...(architecture && { 'APT::Architecture': architecture, 'APT::Architectures': architecture }),
  };
  return ['-c', join(folder, 'apt.conf'), ...Object.entries(settings).flatMap((pair) => ['-o', pair.join('=')])];
}

/** apt reads these in lower case only. */
function proxyEnvironment(): Environment {
  return Object.fromEntries(
    ['http_proxy', 'https_proxy', 'no_proxy'].map((name) => [
      name,
      process.env[name] ?? process.env[name.toUpperCase()],
    ]),
  );
}

/** Fetches the lists of the machine's repositories into an apt state in `folder`. */
async function fetchLists(what: string, lists: Lists, folder: string, context: Context): Promise<AptCall> {
  requireNetwork(what, context);
  if (findProgram('apt-get') === undefined) {
    throw new InputError("Debian's packages are fetched with apt-get, which this machine does not have", {
      hint: 'use a Debian machine or container; or give your own source (--otp) and sysroot (erl_xcomp_sysroot)',
    });
  }
  const pockets = await distributionRepositories(lists.suite);
  let repositories = pockets.filter(({ suite }) => !lists.asReleased || suite === pockets[0]?.suite);
  const state = privateState(folder, lists);
  const apt: AptCall = (file, args, cwd) => {
    explain(context, `$ ${showCommand({ file, args: [...state, ...args], cwd })}`);
    return attempt(file, [...state, ...args], { cwd, env: proxyEnvironment() });
  };
  const update = (chosen: Repository[]): Promise<Outcome> => {
    writeFileSync(join(folder, 'sources/own.sources'), chosen.map((entry) => stanza(entry, lists)).join(''));
    return apt('apt-get', ['update']);
  };

  let updated = await update(repositories);
  // Not every suite has updates and security fixes. Any other failure would silently give an older version.
  const isThere = ({ uri, suite }: Repository): boolean => {
    const shared = repositories.some((other) => other.suite === suite && other.uri !== uri);
    const place = shared ? withoutSecret(uri).replace(/\/$/, '') : '';
    return !updated.stderr.includes(`${place} ${suite} Release' does not have`);
  };
  const [first] = repositories;
  if (lists.asReleased && first && !isThere(first) && !isUbuntu(first)) {
    repositories = [inDebiansArchive(first, context.network.debianArchiveUrl)];
    updated = await update(repositories);
  }
  const present = repositories.filter(isThere);
  if (!present.some(({ suite }) => suite === repositories[0]?.suite)) {
    throw new InputError(`this machine's apt repositories have no suite ${lists.suite ?? ownSuite()}`, {
      hint: `give a release of its distribution, such as ${ownSuite()}`,
    });
  }
  if (present.length < repositories.length) updated = await update(present);
  const moved =
    updated.exitCode === 0
      ? undefined
      : withOtherMirror(present, updated.stderr, lists.architecture, context.network.portsUrl);
  if (moved) updated = await update(moved);
  if (updated.exitCode !== 0) throw aptFailure('fetch the package lists', updated);
  return apt;
}

/**
 * Runs `work` with an apt of its own, which fetches its lists when it is first asked something. It needs no root and
 * changes nothing of the machine.
 */
export function withApt<T>(what: string, lists: Lists, context: Context, work: (apt: Apt) => Promise<T>): Promise<T> {
  return withScratchFolder((folder) => {
    let fetched: Promise<AptCall> | undefined;
    const apt: AptCall = async (...call) => {
      fetched ??= fetchLists(what, lists, folder, context);
      return (await fetched)(...call);
    };
    return work(packagesOf(apt, lists.architecture ? 'binary' : 'source', folder, context));
  });
}

/** Fails as `withApt` would where the archive is out of reach, or lacks the suite. */
export async function reachArchive(lists: Lists, context: Context): Promise<void> {
  await withScratchFolder((folder) => fetchLists('the package lists', { ...lists, unindexed: true }, folder, context));
}
