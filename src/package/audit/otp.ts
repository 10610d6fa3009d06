// What OTP itself publishes: the list of its releases, and an OpenVEX document for each major one.

import { publishedVersions } from '../../otp/download.js';
import { endOfLife, majorOf } from '../../otp/releases.js';
import type { Context } from '../../system/report/context.js';
import type { Inventory } from '../components/inventory.js';
import { fetchJson, list, record, text } from './json.js';
import { type Advisory, type Answer, compareVersions, failureOf } from './result.js';

export const officialVex: string = 'https://erlang.org/download/vex';

interface Statement {
  vulnerability: { name: string; aliases?: string[] };
  products?: { '@id': string }[];
  status: string;
  timestamp?: string;
  action_statement?: string;
}

const statement: object = record(
  {
    vulnerability: record({ name: text, aliases: list(text) }, ['name']),
    products: list(record({ '@id': text }, ['@id'])),
    ...{ status: text, timestamp: text, action_statement: text },
  },
  ['vulnerability', 'status'],
);

const vexSchema: object = record({ statements: list(statement) }, ['statements']);

const [releasePrefix, applicationPrefix] = ['pkg:github/erlang/otp@OTP-', 'pkg:otp/'];

function isOpen({ status }: Statement): boolean {
  return status === 'affected' || status === 'under_investigation';
}

/** The versions of a product that the statements name, in order, each with the latest statement about it. */
function versionsOf(about: Statement[], prefix: string): [version: string, latest: Statement][] {
  const named = about.flatMap((each) =>
    (each.products ?? []).flatMap(({ '@id': id }): [string, Statement][] =>
      id.startsWith(prefix) ? [[id.slice(prefix.length), each]] : [],
    ),
  );
  return [...new Map(named)].sort(([one], [other]) => compareVersions(one, other));
}

/** Some statements name only the first version with a fault and the first without, so those between count too. */
function standingOf(about: Statement[], prefix: string, version: string): { open?: Statement; fixedIn?: string } {
  const versions = versionsOf(about, prefix);
  const [nearest, latest] = versions.filter(([each]) => compareVersions(each, version) <= 0).at(-1) ?? [];
  const [fixedIn] =
    versions.find(([each, { status }]) => status === 'fixed' && compareVersions(each, version) > 0) ?? [];
  return { open: latest && isOpen(latest) && (nearest === version || fixedIn) ? latest : undefined, fixedIn };
}

/**
 * The statements list releases and their applications. Only the applications count, since a package without ssh does not
 * have ssh's faults.
 */
function advisoriesOf(statements: Statement[], { otpVersion, components }: Inventory): Advisory[] {
  const applications = components.flatMap(({ name, version, origin }) =>
    origin === 'otp' && version ? { name, version, prefix: `${applicationPrefix}${name}@` } : [],
  );
  const release = { name: 'OTP', version: otpVersion, prefix: releasePrefix };
  const timeOf = ({ timestamp = '' }: Statement): number => Date.parse(timestamp) || 0;
  const inOrder = [...statements].sort((one, other) => timeOf(one) - timeOf(other));
  return [...new Set(inOrder.map(({ vulnerability }) => vulnerability.name))].flatMap((id): Advisory[] => {
    const about = inOrder.filter(({ vulnerability }) => vulnerability.name === id);
    const namesApplications = versionsOf(about.filter(isOpen), applicationPrefix).length > 0;
    const hits = (namesApplications ? applications : [release])
      .map((each) => ({ ...each, ...standingOf(about, each.prefix, each.version) }))
      .filter(({ open }) => open);
    const worst = hits.find(({ open }) => open?.status === 'affected') ?? hits[0];
    if (worst?.open === undefined) return [];
    return [
      {
        id,
        aliases: worst.open.vulnerability.aliases ?? [],
        summary: `in ${hits.map(({ name, version }) => `${name} ${version}`).join(' and ')}`,
        fixedIn:
          standingOf(about, releasePrefix, otpVersion).fixedIn ?? (worst.fixedIn && `${worst.name} ${worst.fixedIn}`),
        excuse: worst.open.status === 'affected' ? undefined : 'under investigation',
      },
    ];
  });
}

export async function askVex(inventory: Inventory, mirror: string, context: Context): Promise<Answer> {
  const url = `${mirror}/otp-${majorOf(inventory.otpVersion)}.openvex.json`;
  try {
    const { statements } = await fetchJson<{ statements: Statement[] }>(url, vexSchema, context);
    return { advisories: advisoriesOf(statements, inventory) };
  } catch (error) {
    return failureOf("OTP's VEX statements", error);
  }
}

/** OTP patches only the newest version of each major release, so every later one of it counts. */
export async function askReleases(version: string, context: Context): Promise<Answer> {
  const source = "OTP's list of releases";
  const known = { endOfLife: endOfLife(version) !== undefined };
  try {
    const { versions: all, failure } = await publishedVersions(context);
    if (failure !== undefined) return { ...known, unchecked: `${source}: ${failure}` };
    // The statements name published versions only, so their silence about any other means nothing.
    if (!all.includes(version)) return { ...known, unchecked: `${source}: it does not have ${version}` };
    const newest = all
      .filter((each) => majorOf(each) === majorOf(version))
      .sort(compareVersions)
      .at(-1);
    const laterMajors = new Set(all.map(majorOf).filter((major) => major > majorOf(version)));
    return { newer: newest === version ? undefined : newest, endOfLife: known.endOfLife || laterMajors.size > 2 };
  } catch (error) {
    return { ...known, ...failureOf(source, error) };
  }
}
