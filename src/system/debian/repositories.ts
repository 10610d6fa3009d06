import { existsSync, readFileSync } from 'node:fs';
import { run } from '../exec/process.js';
import { InputError } from '../report/errors.js';

/** One suite of one of the machine's apt repositories. */
export interface Repository {
  uri: string;
  suite: string;
  /** The machine's own `Signed-By` for it: keyring paths or a key. Without one, apt's trusted keys count. */
  signedBy?: string;
}

function osRelease(): string {
  return existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
}

function codenames(): string[] {
  const text = osRelease();
  // A derivative names the release that it is based on.
  return ['DEBIAN', 'UBUNTU', 'VERSION'].flatMap(
    (key) => new RegExp(`^${key}_CODENAME="?([\\w-]+)`, 'm').exec(text)?.[1] ?? [],
  );
}

/** The name of the machine's own release, such as `bookworm`. */
export function ownSuite(): string {
  return codenames()[0] ?? 'sid';
}

/** `Signed-By` of the entry at apt's `FILE:N`, where N counts the lines of a .list and the stanzas of a .sources. */
export function signedByAt(place: string): string | undefined {
  const [, file = '', number] = /^(.*):(\d+)$/.exec(place) ?? [];
  const text = readFileSync(file, 'utf8').replaceAll('\r', '');
  if (!file.endsWith('.sources')) {
    const line = text.split('\n')[Number(number) - 1] ?? '';
    return /^[^#]*\bsigned-by=([^\s\]]+)/.exec(line)?.[1]?.replaceAll(',', ' ');
  }
  const stanzas = text
    .replace(/^#.*\n?/gm, '')
    .trim()
    .split(/\n{2,}/);
  return /^Signed-By:[ \t]*(.*(?:\n[ \t].*)*)/im.exec(stanzas[Number(number) - 1] ?? '')?.[1];
}

async function machineRepositories(): Promise<Repository[]> {
  const format = '$(REPO_URI)\t$(RELEASE)\t$(SOURCESENTRY)';
  // Without release info this needs no package lists, which containers often lack.
  const output = await run('apt-get', ['indextargets', '--no-release-info', '--format', format, 'Component: main']);
  const found = new Map<string, Repository>();
  for (const line of output.split('\n').filter(Boolean)) {
    const [uri = '', suite = '', place = ''] = line.split('\t');
    found.set(`${uri} ${suite}`, { uri, suite, signedBy: signedByAt(place) });
  }
  return [...found.values()];
}

export function runsUbuntu(): boolean {
  return /^UBUNTU_CODENAME=/m.test(osRelease());
}

/** What dpkg calls this machine's CPU. */
export async function ownArchitecture(): Promise<string> {
  return (await run('dpkg', ['--print-architecture'])).trim();
}

/** Before 24.04, Ubuntu's sources name no key. */
export function isUbuntu({ signedBy = '' }: Repository): boolean {
  return signedBy.includes('/ubuntu-archive-') || runsUbuntu();
}

/** A source that names no key may be a vendor's or a PPA, but those have no pockets for updates. */
function isDistribution({ uri, signedBy }: Repository, all: Repository[]): boolean {
  if (signedBy !== undefined) return /\/(debian|ubuntu)-archive-/.test(signedBy);
  const hasPockets = all.some((other) => other.uri === uri && /-(updates|security)$/.test(other.suite));
  return hasPockets || /\/\/[^/]*\b(debian\.org|ubuntu\.com)\//.test(uri);
}

/** The machine's repositories of its distribution, turned to `suite`: the release, its updates and its security fixes. */
export async function distributionRepositories(suite: string | undefined): Promise<Repository[]> {
  const names = [...codenames(), 'stable', 'oldstable', 'testing', 'unstable', 'sid'];
  const all = await machineRepositories();
  const sure = all.filter((repository) => isDistribution(repository, all));
  const keyless = all.filter((repository) => sure.includes(repository) || repository.signedBy === undefined);
  // A vendor's repository may use the same suite names. A mirror with a key of its own is the last resort.
  for (const candidates of [sure, keyless, all]) {
    const own = names.find((name) => candidates.some((repository) => repository.suite === name));
    if (own === undefined) continue;
    return ['', '-updates', '-security'].flatMap((pocket) =>
      candidates
        .filter((repository) => repository.suite === own + pocket)
        .map((repository) => ({ ...repository, suite: (suite ?? own) + pocket })),
    );
  }
  throw new InputError(`none of this machine's apt sources is its distribution's own (${ownSuite()}, component main)`, {
    hint: 'add one under /etc/apt/sources.list.d',
  });
}
