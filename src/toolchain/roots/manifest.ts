import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageField } from '../../system/debian/packages.js';
import type { DebianSource } from '../../system/debian/source.js';
import type { Part } from '../../system/debian/updates.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { walk } from '../../system/files/walk.js';
import type { Cache } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';

export interface SysrootComponent {
  /** `openssl`, `ncurses`, `zlib`, `zstd`, or a part of a toolchain. */
  name: string;
  /** The upstream version, such as `3.0.17`. */
  version: string;
  license: string;
  /** Whether it was taken from a binary package or built from a source package. */
  from: 'package' | 'source';
  package: string;
  packageVersion: string;
  /** Of the .deb, or of the source package's .dsc. */
  sha256: string;
}

/** A sysroot that otp-cross made: headers in `usr/include` and static libraries in `usr/lib`. Only a toolchain's has a C library. */
export interface Sysroot {
  folder: string;
  triplet: string;
  /** The flags that its libraries were built with, and that all code which links them needs too. */
  flags: string[];
  components: SysrootComponent[];
  /** Of the names and contents of all its files. */
  digest: string;
}

const manifestName: string = 'otp-cross-sysroot.json';

/** `1:1.2.13.dfsg-1` gives `1.2.13`. */
export function upstreamVersion(packageVersion: string): string {
  return packageVersion
    .replace(/^\d+:/, '')
    .replace(/-[^-]*$/, '')
    .replace(/^.*\+really/, '')
    .replace(/[.+~]dfsg.*$/, '');
}

/** What was built from Debian's source package `from`. */
export function builtComponent(
  name: string,
  license: string,
  from: string,
  { version, sha256 }: DebianSource,
): SysrootComponent {
  return {
    name,
    version: upstreamVersion(version),
    license,
    from: 'source',
    package: from,
    packageVersion: version,
    sha256,
  };
}

export function requirePlainPath(path: string, cache: Cache): void {
  if (/^[\w@+./\u0080-\uffff-]+$/.test(path)) return;
  throw new InputError(`makefiles cannot take a sysroot in ${cache.root}`, {
    hint: 'set OTP_CROSS_CACHE to a path with no spaces or punctuation but . _ + @ -',
  });
}

function contentDigest(folder: string): string {
  const files = walk(join(folder, 'usr')).filter(({ kind }) => kind === 'file');
  return digestOf(files.map(({ path }) => `${digestOfFile(join(folder, 'usr', path))} ${path}\n`).join(''));
}

export function writeManifest(folder: string, triplet: string, flags: string[], components: SysrootComponent[]): void {
  const manifest = { format: 1, triplet, flags, components, digest: contentDigest(folder) };
  writeFileSync(join(folder, manifestName), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** What is in a sysroot, if otp-cross made it. */
export function readSysroot(folder: string): Sysroot | undefined {
  if (folder === '') return undefined;
  try {
    const {
      format,
      triplet,
      flags = [],
      components,
      digest,
    } = JSON.parse(readFileSync(join(folder, manifestName), 'utf8'));
    const named = components.every(({ name, version }: SysrootComponent) => name && version);
    return format === 1 && named && typeof triplet === 'string'
      ? { folder, triplet, flags, components, digest }
      : undefined;
  } catch {
    return undefined;
  }
}

/** As `readSysroot`, but nothing if a file was changed, added or lost. */
export function readWholeSysroot(folder: string): Sysroot | undefined {
  const sysroot = readSysroot(folder);
  return sysroot && sysroot.digest === contentDigest(folder) ? sysroot : undefined;
}

export async function packagedComponent(name: string, license: string, deb: string): Promise<SysrootComponent> {
  const [from, packageVersion] = [await packageField(deb, 'Package'), await packageField(deb, 'Version')];
  const version = upstreamVersion(packageVersion);
  return { name, version, license, from: 'package', package: from, packageVersion, sha256: digestOfFile(deb) };
}

/** The packages that the components came from. `architecture` is that of the binary ones. */
export function partsOf(components: SysrootComponent[], architecture: string): Part[] {
  return components.map(({ name, from, package: source, packageVersion }) => ({
    name,
    package: source,
    version: packageVersion,
    ...(from === 'package' && { architecture }),
  }));
}
