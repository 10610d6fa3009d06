import { existsSync } from 'node:fs';
import { isFolder } from '../../otp/locate.js';
import type { Origin } from '../../otp/origin.js';
import { resolveSource } from '../../otp/source.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { meetsPin } from '../../system/debian/versions.js';
import type { Context } from '../../system/report/context.js';
import { describeFlavour, labelOf, type RuntimeFlavour, sameFlavour } from './flavour.js';
import type { PublishedRuntime } from './index-file.js';

/** What a shipment needs of a runtime, besides its source. */
export interface Wanted {
  target: string;
  flavour: RuntimeFlavour;
  pins: Record<string, string>;
}

export function sameSource(one: Origin, other: Origin): boolean {
  return one.sha256 === undefined ? one.description === other.description : one.sha256 === other.sha256;
}

type Built = Pick<PublishedRuntime, 'otpVersion' | 'source'>;

/** A tarball or a branch of the publisher's own may be patched, and still have a release's version. */
function isRelease({ source }: Built): boolean {
  return source.kind === 'release' || source.kind === 'debian';
}

export function sameCode(one: Built, other: Built): boolean {
  return isRelease(one) && isRelease(other)
    ? one.otpVersion === other.otpVersion
    : sameSource(one.source, other.source);
}

/** A value of `--otp` with the suite that a plain `debian` means here. */
export function withSuite(named: string): string {
  return named === 'debian' ? `debian:${ownSuite()}` : named;
}

/** The runtimes whose source `--otp` names. A version or a suite is looked up in the index, and nowhere else. */
export async function fromSource(
  all: PublishedRuntime[],
  named: string | undefined,
  context: Context,
): Promise<PublishedRuntime[]> {
  const final = all.filter(({ otpVersion }) => !otpVersion.includes('-rc'));
  if (named === undefined) return final;
  if (isFolder(named)) return [];
  const name = existsSync(named) ? '' : named;
  if (/^debian(:[\w-]+)?$/.test(name)) return all.filter(({ otp }) => otp === withSuite(name));
  const [, version] = /^(?:OTP-)?(\d+(?:\.\d+)*(?:-rc\d+)?)$/.exec(name) ?? [];
  if (version === undefined) {
    const { origin } = await resolveSource(named, context);
    return all.filter(({ source }) => sameSource(source, origin));
  }
  return (version.includes('.') ? all : final)
    .filter(isRelease)
    .filter(({ otpVersion }) => [otpVersion, otpVersion.split('.')[0]].includes(version));
}

/** Why a runtime is not the one that is wanted. Nothing if it is. */
function misfit({ target, flavour, parts }: PublishedRuntime, wanted: Wanted): string | undefined {
  const label = labelOf(target, flavour);
  if (label !== labelOf(wanted.target, wanted.flavour)) return `is for ${label}`;
  if (!sameFlavour(flavour, wanted.flavour))
    return `has the flavour ${describeFlavour(flavour)}, not ${describeFlavour(wanted.flavour)}`;
  const pins = new Map(Object.entries(wanted.pins));
  const other = parts.find(({ name, version }) => !meetsPin(version, pins.get(name)));
  return other && `has ${other.name} ${other.version}, not the pinned ${pins.get(other.name)}`;
}

/** The last one published has the newest libraries. */
export function fitting(runtimes: PublishedRuntime[], wanted: Wanted): PublishedRuntime | undefined {
  return runtimes.findLast((runtime) => misfit(runtime, wanted) === undefined);
}

/** Says how the nearest of these runtimes differs, if any is for the target. */
export function nearestMiss(runtimes: PublishedRuntime[], wanted: Wanted): string | undefined {
  const nearest = runtimes.findLast(({ target }) => target === wanted.target);
  return nearest && `${nearest.file} ${misfit(nearest, wanted)}`;
}

/** All targets of one `ship` get one source: that with a runtime for most of them, and of those the newest. */
export function ofBestSource(runtimes: PublishedRuntime[], wanted: Wanted[]): PublishedRuntime[] {
  const ranked = runtimes.map((runtime) => {
    const own = runtimes.filter((each) => sameCode(each, runtime));
    return { own, otpVersion: runtime.otpVersion, fits: wanted.filter((each) => fitting(own, each)).length };
  });
  ranked.sort((a, b) => a.fits - b.fits || a.otpVersion.localeCompare(b.otpVersion, 'en', { numeric: true }));
  const best = ranked.at(-1);
  return best?.fits ? best.own : [];
}
