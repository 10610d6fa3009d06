import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { DisabledApplication } from '../../otp/disabled.js';
import type { Origin } from '../../otp/origin.js';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { namesSecret } from '../../system/exec/command.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import type { Cache } from '../../system/report/context.js';
import { releaseKinds } from '../../target/systems.js';
import type { Conf } from '../../toolchain/conf/types.js';
import type { SysrootComponent } from '../../toolchain/roots/manifest.js';
import type { Size } from '../plan/types.js';

const emulatorNames: string[] = Object.values(releaseKinds).flatMap(({ emulators }) => emulators);

/** A release is known by its emulator and its applications, so it can be moved, copied or Installed. */
function keyOf(release: string): string | undefined {
  const emulator = listFolder(release)
    .filter(({ name }) => name.startsWith('erts-'))
    .flatMap(({ name }) => emulatorNames.map((file) => join(release, name, 'bin', file)))
    .find((file) => existsSync(file));
  const applications = listFolder(join(release, 'lib')).map(({ name }) => name);
  return emulator && digestOf([digestOfFile(emulator), ...applications].join());
}

/** An update of OpenSSL changes only crypto's NIF, so the key that counts it comes first. */
function keysOf(release: string): string[] {
  const key = keyOf(release);
  if (key === undefined) return [];
  const nifs = listFolder(join(release, 'lib'))
    .filter(({ name }) => name.startsWith('crypto-'))
    .flatMap(({ name }) => ['so', 'dll'].map((suffix) => join(release, 'lib', name, `priv/lib/crypto.${suffix}`)))
    .filter((file) => existsSync(file));
  return [...nifs.map((file) => digestOf(key + digestOfFile(file))), key];
}

export function saveBuildRecord(cache: Cache, release: string, record: BuildRecord): void {
  const [key] = keysOf(release);
  const exports = Object.fromEntries(Object.entries(record.conf.exports).filter(([name]) => !namesSecret(name)));
  if (key) writeEntry(cache, 'releases', key, { ...record, conf: { ...record.conf, exports } });
}

/** How a release was built, if it was built with this cache. */
export function findBuildRecord(cache: Cache, release: string): BuildRecord | undefined {
  return keysOf(release)
    .map((key) => readEntry<BuildRecord>(cache, 'releases', key))
    .find(Boolean);
}

/** How a release was built. It is kept in the cache, so that the release holds only OTP's own files. */
export interface BuildRecord {
  format: 1;
  otpVersion: string;
  origin: Origin;
  /** The tree that it was built in. */
  tree: string;
  size: Size;
  /** As configure got it: with the sysroot and the probes' results. */
  conf: Conf;
  configureArgs: string[];
  /** The first line of the C compiler's `--version`. */
  compiler: string;
  /** What our sysroot held at the time, since it takes updates. */
  libraries?: SysrootComponent[];
  disabled: DisabledApplication[];
  /** The cache's key for its licences and vendored code. */
  notices?: string;
}
