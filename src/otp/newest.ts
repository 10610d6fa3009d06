import type { DebianSource } from '../system/debian/source.js';
import { fetchDebianSource } from '../system/debian/source.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError, StepError } from '../system/report/errors.js';
import { cachedVersions, publishedVersions } from './download.js';
import { debianSuites, majorOf, newestRelease } from './releases.js';

/** A version, and the value of `--otp` that gives it. */
type Candidate = [version: string, source: string];

function newestOf(major: number, candidates: Candidate[]): string | undefined {
  const own = candidates.filter(([version]) => majorOf(version) === major);
  return own.sort(([one], [other]) => other.localeCompare(one, 'en', { numeric: true }))[0]?.[1];
}

async function debianCandidates(major: number, context: Context): Promise<Candidate[]> {
  const suite = debianSuites[major];
  if (suite === undefined) return [];
  const { version } = await fetchOtpFromDebian(suite, context);
  return [[/^(?:\d+:)?([\d.]*)/.exec(version)?.[1] ?? '', `debian:${suite}`]];
}

/** Debian's source of OTP. Its upstream tarball is a release that anyone may build, and a plan needs it even in a dry run. */
export function fetchOtpFromDebian(suite: string | undefined, context: Context): Promise<DebianSource> {
  return fetchDebianSource('erlang', { suite, upstreamWillDo: true, fixed: true }, { ...context, dryRun: false });
}

/** Names the newest version of a major release that can be had: the official one, or else what Debian or the cache has. */
export async function newestSource(major: number, context: Context): Promise<string> {
  const causes: string[] = [];
  const orNone = (error: unknown): Candidate[] => {
    if (!(error instanceof InputError || error instanceof StepError)) throw error;
    causes.push(error.message.split('\n')[0] ?? '');
    return [];
  };
  const official = (versions: string[]): Candidate[] => versions.map((version) => [version, version]);

  const published = context.network.offline ? [] : await publishedVersions(context).then(official, orNone);
  const newest = newestOf(major, published);
  if (newest) return newest;
  if (published.length > 0 && debianSuites[major] === undefined) {
    throw new InputError(`there is no published OTP ${major}`, {
      hint: `give --otp a tarball or a git URL#REF, or a release such as ${newestRelease}`,
    });
  }
  if (causes[0])
    note(context, `The official releases are out of reach (${causes[0]}), so a newer OTP ${major} may exist.`);

  const others = [
    ...(await debianCandidates(major, context).catch(orNone)),
    ...official(cachedVersions(context.cache)),
  ];
  const best = newestOf(major, others);
  if (best) return best;
  throw new InputError([`no OTP ${major} can be had here`, ...causes].join('\n    '), {
    hint: context.network.offline
      ? 'run the same command once without --offline'
      : 'check the network and https_proxy, set OTP_CROSS_RELEASES_URL to a mirror, or give --otp a tarball',
  });
}
