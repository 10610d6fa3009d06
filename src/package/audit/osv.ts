// The OSV database, which has the advisories of Hex, of Debian and Ubuntu, and of git repositories.

import pMap from 'p-map';
import type { Context } from '../../system/report/context.js';
import type { Component } from '../components/inventory.js';
import { parsePurl } from '../components/purl.js';
import { fetchJson, list, record, text } from './json.js';
import { type Advisory, type Answer, compareVersions, failureOf } from './result.js';

export const officialOsv: string = 'https://api.osv.dev';

export interface Query {
  package?: { name: string; ecosystem: string };
  version?: string;
  commit?: string;
}

interface Vulnerability {
  id: string;
  aliases?: string[];
  upstream?: string[];
  summary?: string;
  details?: string;
  withdrawn?: string;
  affected?: { package?: Query['package']; ranges?: { type?: string; events?: { fixed?: string }[] }[] }[];
}

interface Page {
  vulns?: Vulnerability[];
  next_page_token?: string;
}

const affected: object = record({
  package: record({}),
  ranges: list(record({ events: list(record({ fixed: text })) })),
});
const vulnerability: object = record(
  { id: text, aliases: list(text), upstream: list(text), summary: text, details: text, affected: list(affected) },
  ['id'],
);

// An empty object is the answer for a sound package, so one with only other fields is not OSV's.
const pageSchema: object = {
  ...record({ vulns: list(vulnerability), next_page_token: text }),
  anyOf: [{ maxProperties: 0 }, { required: ['vulns'] }, { required: ['next_page_token'] }],
};

const maxPages: number = 50;

/** The repository and the tag of a version, for the libraries that may come from no distribution. */
const upstreams: Record<string, (version: string) => [repository: string, tag: string]> = {
  openssl: (version) => [
    'openssl/openssl',
    /^[01]\./.test(version) ? `OpenSSL_${version.replaceAll('.', '_')}` : `openssl-${version}`,
  ],
  zlib: (version) => ['madler/zlib', `v${version}`],
  sqlite: (version) => ['sqlite/sqlite', `version-${version}`],
};

function byTag(repository: string, version: string): Query {
  return { package: { name: `https://github.com/${repository}.git`, ecosystem: 'GIT' }, version };
}

/** Nothing for what OSV cannot know. The names of private Hex packages are not sent to it. */
export function queryFor({ name, version, origin, purl = '' }: Component): Query | undefined {
  if (origin === 'unknown') return version ? { package: { name, ecosystem: 'Hex' }, version } : undefined;
  const { type, name: path, version: exact = '', qualifiers = {} } = parsePurl(purl);
  if (type === 'hex') {
    const isPublic = !path.includes('/') && !qualifiers.repository_url;
    return isPublic ? { package: { name: path, ecosystem: 'Hex' }, version: exact } : undefined;
  }
  if (type === 'deb') {
    const ecosystem = qualifiers.distro?.replace(/^debian-/, 'Debian:').replace(/^ubuntu-(.*)/, 'Ubuntu:$1:LTS');
    return ecosystem ? { package: { name: path.replace(/.*\//, ''), ecosystem }, version: exact } : undefined;
  }
  if (/^[\da-f]{40}$/.test(exact)) return { commit: exact };
  if (type === 'github') return byTag(path, exact);
  const upstream = version && Object.hasOwn(upstreams, name) ? upstreams[name]?.(version) : undefined;
  return upstream && byTag(...upstream);
}

function advisoryOf(found: Vulnerability, { package: asked, version = '' }: Query): Advisory {
  const { aliases = [], upstream = [], summary, details = '', affected: all = [] } = found;
  const fixes = all
    .filter((each) => asked && each.package?.name === asked.name && each.package.ecosystem === asked.ecosystem)
    .flatMap(({ ranges = [] }) => ranges.filter(({ type }) => type !== 'GIT'))
    .flatMap(({ events = [] }) => events.flatMap(({ fixed }) => fixed ?? []))
    .sort(compareVersions);
  // Several databases report one fault, and the CVE is the name that they share.
  const names = [...new Set([found.id, ...aliases, ...upstream])];
  const cves = names.filter((name) => name.startsWith('CVE-'));
  const id = (cves.length === 1 && cves[0]) || found.id;
  return {
    id,
    aliases: names.filter((name) => name !== id && !name.startsWith('CVE-')),
    summary: (summary || details)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .replace(/^(.{100}).+/, '$1...'),
    fixedIn: fixes.find((fix) => compareVersions(fix, version) > 0) ?? fixes.at(-1),
  };
}

async function ask(query: Query, mirror: string, context: Context): Promise<Answer> {
  const advisories = new Map<string, Advisory>();
  let token: string | undefined;
  for (let pages = 0; pages < maxPages; pages++) {
    const page: Page = await fetchJson(`${mirror}/v1/query`, pageSchema, context, { ...query, page_token: token });
    for (const found of (page.vulns ?? []).filter(({ withdrawn }) => !withdrawn)) {
      const advisory = advisoryOf(found, query);
      const { aliases = [], fixedIn } = advisories.get(advisory.id) ?? {};
      const merged = { aliases: [...new Set([...aliases, ...advisory.aliases])], fixedIn: fixedIn ?? advisory.fixedIn };
      advisories.set(advisory.id, { ...advisory, ...merged });
    }
    token = page.next_page_token;
    if (!token) return { advisories: [...advisories.values()] };
  }
  return { advisories: [...advisories.values()], unchecked: `OSV: its answer has more than ${maxPages} pages` };
}

/** Answers each query. If the first fails, the server is out of reach and the others are not tried. */
export async function askOsv([first, ...rest]: Query[], mirror: string, context: Context): Promise<Answer[]> {
  if (first === undefined) return [];
  const answer = (query: Query): Promise<Answer> =>
    ask(query, mirror, context).catch((error) => failureOf('OSV', error));
  const probe = await answer(first);
  return [probe, ...(probe.advisories ? await pMap(rest, answer, { concurrency: 8 }) : rest.map(() => probe))];
}
