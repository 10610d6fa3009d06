import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Payload } from '../../../../package/format/payload.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { cpuForElf } from '../../../../target/cpus.js';
import { compareVersions, highestVersion, linkedFiles, type Need, neededLibraries } from './needs.js';

export type Distribution = 'debian' | 'yocto' | 'openwrt' | 'alpine' | 'rpm';

// Only the names that do not follow from the soname. Debian and Yocto call libfoo.so.1 libfoo1, and OpenWrt libfoo.
const exceptions: [sonames: RegExp, packages: Partial<Record<Distribution, string>>][] = [
  [/^(libc\.so$|libc\.musl|ld-musl)/, { debian: 'musl', yocto: 'musl', openwrt: 'libc' }],
  [/^(lib(c|m|dl|rt|pthread|util|resolv|anl)\.so|ld(64)?[-.])/, { debian: 'libc6', yocto: 'libc6', openwrt: 'libc' }],
  [/^libgcc_s\.so\.1$/, { debian: 'libgcc-s1', yocto: 'libgcc1', openwrt: 'libgcc' }],
  [/^libstdc\+\+\./, { openwrt: 'libstdcpp' }],
  [/^libz\.so\.1$/, { debian: 'zlib1g', openwrt: 'zlib' }],
  [/^lib(tinfo|ncursesw?)\./, { openwrt: 'libncurses' }],
  [/^lib(crypto|ssl)\.so\.3$/, { debian: 'libssl3', openwrt: 'libopenssl' }],
  [/^lib(crypto|ssl)\.so\.1\.1$/, { debian: 'libssl1.1', openwrt: 'libopenssl' }],
  [/^libodbc\./, { openwrt: 'unixodbc' }],
];

/** The first GCC release whose libstdc++ has each `GLIBCXX` version. */
const gccReleases: [glibcxx: string, gcc: string][] = [
  ['3.4.21', '5'],
  ['3.4.22', '6'],
  ['3.4.23', '7'],
  ['3.4.25', '8'],
  ['3.4.26', '9'],
  ['3.4.29', '11'],
  ['3.4.30', '12'],
  ['3.4.31', '13'],
  ['3.4.33', '14'],
  ['3.4.34', '15'],
];

function packageOf(soname: string, distribution: Distribution): string {
  const known = exceptions.find(([sonames]) => sonames.test(soname))?.[1][distribution];
  const [stem = '', version = ''] = soname
    .toLowerCase()
    .replaceAll('_', '-')
    .split(/\.so\.?/);
  if (distribution === 'openwrt') return known ?? stem;
  return known ?? `${stem}${version && /\d$/.test(stem) ? '-' : ''}${version}`;
}

// The commoner of the packages that got the ending t64, in Debian 13 and Ubuntu 24.04, when time_t grew to 64 bits.
const renamed: string[] =
  `libssl3 libcurl4 libreadline8 libpng16-16 libglib2.0-0 libgnutls30 libdb5.3 libgdbm6 libelf1 libmagic1
  libaio1 libarchive13 libevent-2.1-7 libpcap0.8 libssh2-1 libtirpc3 libuv1`.split(/\s+/);

/** What tells which of a package's two names a release needs. */
export interface Linked {
  /** Whether the renamed library has another ABI, as on 32-bit CPUs but x86. */
  abiDiffers: boolean;
  /** The roots that it was linked against. */
  sysroots: string[];
}

/** Either name will do where the ABI is the same. Elsewhere, the name that the sysroot has, if it tells. */
function eitherName(name: string, { abiDiffers, sysroots }: Linked): string {
  const both = [`${name}t64`, name];
  const present = sysroots.flatMap((root) => both.filter((each) => existsSync(join(root, 'usr/share/doc', each))))[0];
  if (!renamed.includes(name) && present !== both[0]) return name;
  return abiDiffers && present ? present : both.join(' | ');
}

/** Entries for a `Depends` field. */
export function packagesFor(
  needs: Need[],
  distribution: Distribution,
  linked: Linked = { abiDiffers: false, sysroots: [] },
): string[] {
  const glibcxx = highestVersion(needs, 'GLIBCXX') ?? '0';
  const minimum: Record<string, string | undefined> = {
    libc6: highestVersion(needs, 'GLIBC'),
    'libstdc++6': gccReleases.findLast(([version]) => compareVersions(version, glibcxx) <= 0)?.[1],
  };
  const names = [...new Set(needs.map(({ soname }) => packageOf(soname, distribution)))].sort();
  return names.map((name) =>
    minimum[name] ? `${name} (>= ${minimum[name]})` : distribution === 'debian' ? eitherName(name, linked) : name,
  );
}

/** As rpm's own generator spells them, so that any distribution's packages provide them. */
function rpmRequirements({ soname, versions }: Need, binaries: Elf[]): string[] {
  // musl's libc has no versioned soname to ask for, but its loader has a fixed path.
  if (soname === 'libc.so') return binaries.flatMap(({ interpreter }) => interpreter ?? []).slice(0, 1);
  const mark = binaries[0]?.bits === 64 ? '(64bit)' : '';
  return [`${soname}${mark && '()'}${mark}`, ...versions.map((version) => `${soname}(${version})${mark}`)];
}

/** What the binaries in a folder need, in the notation of the distribution's packages. */
export function dependsOf({ folder, sysroots }: Payload, distribution: Distribution): string[] {
  const binaries = linkedFiles(folder);
  const needs = neededLibraries(binaries);
  if (distribution === 'rpm') return needs.flatMap((need) => rpmRequirements(need, binaries));
  if (distribution === 'alpine') return needs.map(({ soname }) => (soname === 'libc.so' ? 'musl' : `so:${soname}`));
  const abiDiffers = binaries.some((elf) => elf.bits === 32 && cpuForElf(elf)?.cpu !== 'i686');
  // The build machine's own packages say nothing of another CPU's.
  return packagesFor(needs, distribution, { abiDiffers, sysroots: sysroots.filter((root) => root !== '/') });
}
