// The archive of Debian or Ubuntu, through this machine's apt sources.

import { withApt } from '../../system/debian/apt.js';
import type { Apt } from '../../system/debian/packages.js';
import { isNewer } from '../../system/debian/versions.js';
import type { Context } from '../../system/report/context.js';
import { suites } from '../components/distribution.js';
import type { Purl } from '../components/purl.js';
import { type Answer, failureOf } from './result.js';

const source: string = "the distribution's archive";

async function askAbout({ name: path, version = '' }: Purl, suite: string, apt: Apt): Promise<Answer> {
  const name = path.replace(/.*\//, '');
  const newest = /^[a-z\d][a-z\d+.-]+$/.test(name) ? await apt.newest(name) : undefined;
  if (newest === undefined) return { unchecked: `${source}: ${suite} has no source package ${name}` };
  // A mirror that is behind, or that lacks the security updates, cannot tell that there is nothing newer.
  if (await isNewer(version, newest)) return { unchecked: `${source}: it has only ${name} ${newest}, which is older` };
  return { newer: (await isNewer(newest, version)) ? newest : undefined };
}

/** Says of each source package whether its release has a newer version. */
export async function askArchive(packages: Purl[], context: Context): Promise<Answer[]> {
  const answers = new Map<Purl, Answer>();
  for (const distro of new Set(packages.map(({ qualifiers }) => qualifiers?.distro))) {
    const group = packages.filter(({ qualifiers }) => qualifiers?.distro === distro);
    const suite = distro && Object.hasOwn(suites, distro) ? suites[distro] : undefined;
    if (suite === undefined) continue;
    await withApt('the list of packages', { suite, universe: true }, context, async (apt) => {
      for (const each of group) answers.set(each, await askAbout(each, suite, apt));
    }).catch((error: unknown) => {
      for (const each of group) answers.set(each, failureOf(source, error));
    });
  }
  return packages.map((each) => answers.get(each) ?? { unchecked: `${source}: its release is not known` });
}
