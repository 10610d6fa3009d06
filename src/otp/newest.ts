import type { DebianSource } from '../system/debian/source.js';
import { fetchDebianSource } from '../system/debian/source.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { execute } from '../system/tasks/execute.js';
import { cachedVersions, hasFiles, publishedVersions } from './download.js';
import { causeOf } from './lists.js';
import { compareVersions, hasPrefix } from './numbers.js';
import { debianSuites, majorOf, newestRelease } from './releases.js';

/** A version, and the value of `--otp` that gives it. */
type Candidate = [version: string, source: string];

/** For when the table of versions is refused, as it is to hosted runners that share an address. The files lie elsewhere. */
const knownVersions: string[] = ['26.2.5.21', '27.3.4.15', '28.5.0.4', '29.1.1'];

/** The table is seldom more than one version ahead of the files. */
const maxUnpublished: number = 4;

function newestFirst(prefix: string, candidates: Candidate[]): Candidate[] {
  return candidates.filter(([version]) => hasPrefix(version, prefix)).sort(([a], [b]) => compareVersions(b, a));
}

function official(versions: string[]): Candidate[] {
  return [...new Set(versions)].map((version) => [version, version]);
}

/** The newest whose files are there, or nothing. */
async function newestWithFiles(prefix: string, versions: string[], context: Context): Promise<Candidate[]> {
  for (const candidate of newestFirst(prefix, official(versions)).slice(0, maxUnpublished)) {
    if (await hasFiles(candidate[0], context)) return [candidate];
    note(context, `The files of OTP ${candidate[0]} are not published.`);
  }
  return [];
}

async function debianCandidates(major: number, context: Context): Promise<Candidate[]> {
  const suite = debianSuites[major];
  if (suite === undefined) return [];
  const { version } = await fetchOtpFromDebian(suite, context);
  return [[/^(?:\d+:)?([\d.]*)/.exec(version)?.[1] ?? '', `debian:${suite}`]];
}

/** Debian's source of OTP. Its upstream tarball is a release that anyone may build. */
export function fetchOtpFromDebian(suite: string | undefined, context: Context): Promise<DebianSource> {
  const request = { suite, upstreamWillDo: true, fixed: true };
  return execute({ title: '', kind: 'query', run: (own) => fetchDebianSource('erlang', request, own) }, context);
}

/**
 * Names the newest version that can be had and that starts with `prefix`, such as 27 or 27.3: the official one, or else
 * what Debian or the cache has.
 */
export async function newestSource(prefix: number | string, context: Context): Promise<string> {
  const [wanted, { offline }] = [String(prefix), context.network];
  const [major, title] = [majorOf(wanted) || newestRelease, `OTP ${wanted}`.trim()];
  const { versions, failure } = offline ? { versions: [], failure: undefined } : await publishedVersions(context);
  const causes = failure ? [failure] : [];
  const orNone = (error: unknown): Candidate[] => {
    causes.push(causeOf(error));
    return [];
  };
  const listed = newestFirst(wanted, official(versions))[0]?.[1];
  const tried = failure ? [...versions, ...knownVersions] : versions;
  const released = await newestWithFiles(wanted, tried, context).catch(orNone);
  // If only the look at its files failed, the download tries harder.
  const newest = failure ? undefined : (released[0]?.[1] ?? (causes.length > 0 ? listed : undefined));
  if (newest) return newest;
  if (!failure && !listed && versions.length > 0 && debianSuites[major] === undefined) {
    throw new InputError(`there is no published ${title}`, {
      hint: `give --otp a tarball or a git URL#REF, or a release such as ${newestRelease}`,
    });
  }
  if (failure) note(context, `The list of releases is out of reach (${failure}), so a newer ${title} may exist.`);

  const debian = await debianCandidates(major, context).catch(orNone);
  const best = newestFirst(wanted, [...released, ...debian, ...official(cachedVersions(context.cache))])[0]?.[1];
  if (best) return best;
  throw new InputError([`no ${title} can be had here`, ...causes].join('\n    '), {
    hint: offline
      ? 'run the same command once without --offline'
      : 'check the network and https_proxy, set OTP_CROSS_RELEASES_URL to a mirror, or give --otp a tarball',
  });
}
