import type { Payload } from '../../../../package/format/payload.js';
import { readRelease } from '../../../../release/layout/read.js';
import type { SystemFormat, SystemParts } from './types.js';

/** The CA certificates. A server can do without them, so they are only recommended where the format can say that. */
const certificates: Record<SystemFormat, SystemParts> = {
  deb: { recommends: ['ca-certificates'] },
  rpm: { recommends: ['ca-certificates'] },
  'ipk-yocto': { recommends: ['ca-certificates'] },
  ipk: { depends: ['ca-bundle'] },
  'apk-openwrt': { depends: ['ca-bundle'] },
  apk: { depends: ['ca-certificates-bundle'] },
};

/** What start scripts use and a minimal system may lack. Debian always has these, and so has BusyBox but for OpenWrt's od. */
const scriptTools: Partial<Record<SystemFormat, string[]>> = {
  rpm: ['/usr/bin/awk', '/usr/bin/grep', '/usr/bin/sed', 'coreutils'],
  ipk: ['coreutils-od'],
  'apk-openwrt': ['coreutils-od'],
};

export function hasSsl({ folder }: Payload): boolean {
  return readRelease(folder).applications.some(({ name }) => name === 'ssl');
}

/** The packages that a release needs beside the libraries that it links. */
export function neededParts(payload: Payload, format: SystemFormat): SystemParts {
  const { depends = [], recommends } = hasSsl(payload) ? certificates[format] : {};
  return { depends: [...depends, ...((payload.bundle && scriptTools[format]) ?? [])], recommends };
}
