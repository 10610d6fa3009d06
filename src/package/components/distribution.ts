// Libraries from Debian or Ubuntu, whose versions mean something only within one release of the distribution.

import { ownSuite } from '../../system/debian/repositories.js';
import type { SysrootComponent } from '../../toolchain/roots/manifest.js';
import type { BundledLibrary } from '../format/payload.js';
import { formatPurl } from './purl.js';

/** The suite of each release, by the name that package URLs give it. */
export const suites: Record<string, string> = {
  'debian-11': 'bullseye',
  'debian-12': 'bookworm',
  'debian-13': 'trixie',
  'debian-14': 'forky',
  'ubuntu-22.04': 'jammy',
  'ubuntu-24.04': 'noble',
  'ubuntu-26.04': 'resolute',
};

/** A binary or a source package. */
export interface DistributionPackage {
  package: string;
  packageVersion: string;
}

/** Updates name their release, as in `3.0.17-1~deb12u2` and `13.3.0-6ubuntu2~24.04`. */
function releaseIn(text: string): string | undefined {
  const [, debian, ubuntu] = /[+~]deb(\d+)u\d|ubuntu[\d.]*~(\d\d\.04)/.exec(text) ?? [];
  return debian ? `debian-${debian}` : ubuntu && `ubuntu-${ubuntu}`;
}

/** The source packages of the binary ones that we take. */
function sourceOf(name: string): string {
  const known = {
    'libssl-dev': 'openssl',
    'libncurses-dev': 'ncurses',
    'zlib1g-dev': 'zlib',
    'libzstd-dev': 'libzstd',
  };
  return new Map(Object.entries(known)).get(name) ?? name.replace(/^libstdc\+\+-(\d+)-dev$/, 'gcc-$1');
}

/**
 * Names the source package, which is what advisories are about. A version that does not tell its release is taken to
 * be from that of `companions`, the versions of what it was built with; or else from this machine's.
 */
export function distributionPurl({ package: name, packageVersion }: DistributionPackage, companions: string[]): string {
  const own = Object.keys(suites).find((release) => suites[release] === ownSuite());
  const distro = [packageVersion, ...companions].map(releaseIn).find(Boolean) ?? own;
  const vendor = /ubuntu/.test(packageVersion + distro) ? 'ubuntu' : 'debian';
  return formatPurl({
    type: 'deb',
    name: `${vendor}/${sourceOf(name)}`,
    // Debian adds +b1 to a binary package when it builds the same source again.
    version: packageVersion.replace(/\+b\d+$/, ''),
    qualifiers: { arch: 'source', distro: distro?.startsWith(vendor) ? distro : undefined },
  });
}

/** Names those of the libraries that a build took from the distribution. `compiler` is that build's. */
export function traceToPackages(
  libraries: BundledLibrary[],
  packages: SysrootComponent[],
  compiler: string = '',
): BundledLibrary[] {
  const companions = [...packages.map(({ packageVersion }) => packageVersion), compiler];
  return libraries.map((library) => {
    const from = packages.find(({ name, version }) => name === library.name && version === library.version);
    // A toolchain from conda-forge has a _ in its versions, which Debian does not allow.
    return from && !library.purl && !from.packageVersion.includes('_')
      ? { ...library, vendored: false, purl: distributionPurl(from, companions) }
      : library;
  });
}
