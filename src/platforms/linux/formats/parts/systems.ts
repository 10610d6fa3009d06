import type { NameLimit } from '../../../../package/format/names.js';
import { muslTargetFor } from '../../../../target/find.js';
import type { Target } from '../../../../target/table.js';
import type { Distribution } from './depends.js';
import type { InitName } from './init.js';
import type { SystemFormat } from './types.js';

/** What sets a format, and the systems that install it, apart from the others. */
export interface System {
  /** Whose names its libraries' packages have. */
  distribution: Distribution;
  init: InitName | 'systemd';
  architecture: (target: Target) => string;
  /** Where its package manager names the folder that it installs into, when that is not `/`. */
  offlineRoot: string;
  /** Whether a removal's script is run for a removal, and not for an upgrade. */
  isRemoval: string;
  names: NameLimit;
  /** The package with the CA certificates. A server can do without them, so they are only recommended where that works. */
  certificates: { depends?: string[]; recommends?: string[] };
  /** What start scripts use and a minimal system may lack. */
  scriptTools: string[];
  /** The system's name, if it has musl and no glibc. */
  withMusl?: string;
}

const opkgRoot: string = '${IPKG_INSTROOT:-${IPKG_OFFLINE_ROOT:-}}';
const opkgRemoval: string = '[ "${1-}" != upgrade ] && [ "${PKG_UPGRADE-}" != 1 ]';
const opkgLimit: NameLimit = { refused: /[\n\t]/, reason: "opkg's list of files allows no newline or tab" };
const noControls: NameLimit = { refused: /(?=\p{ASCII})\p{Cc}/u, reason: 'it allows no control character in a name' };

const openWrt: System = {
  distribution: 'openwrt',
  init: 'procd',
  architecture: ({ architectures }) => architectures.openwrt ?? architectures.ipk,
  offlineRoot: opkgRoot,
  isRemoval: opkgRemoval,
  names: opkgLimit,
  certificates: { depends: ['ca-bundle'] },
  scriptTools: ['coreutils-od'],
  withMusl: 'OpenWrt',
};

export const systems: Record<SystemFormat, System> = {
  deb: {
    distribution: 'debian',
    init: 'systemd',
    architecture: ({ architectures }) => architectures.deb,
    offlineRoot: '${DPKG_ROOT:-}',
    isRemoval: '[ "$1" = remove ] || [ "$1" = purge ]',
    names: { refused: /\n/, reason: 'dpkg allows no newline in a name' },
    certificates: { recommends: ['ca-certificates'] },
    scriptTools: [],
  },
  rpm: {
    distribution: 'rpm',
    init: 'systemd',
    architecture: ({ architectures }) => architectures.rpm,
    offlineRoot: '',
    isRemoval: '[ "$1" = 0 ]',
    names: noControls,
    certificates: { recommends: ['ca-certificates'] },
    scriptTools: ['/usr/bin/awk', '/usr/bin/grep', '/usr/bin/sed', 'coreutils'],
  },
  ipk: openWrt,
  'apk-openwrt': {
    ...openWrt,
    architecture: ({ architectures, cpu }) =>
      architectures.openwrt ?? muslTargetFor(cpu)?.architectures.openwrt ?? architectures.ipk,
    names: noControls,
  },
  'ipk-yocto': {
    distribution: 'yocto',
    init: 'sysv',
    architecture: ({ architectures }) => architectures.ipk,
    offlineRoot: opkgRoot,
    isRemoval: opkgRemoval,
    names: opkgLimit,
    certificates: { recommends: ['ca-certificates'] },
    scriptTools: [],
  },
  apk: {
    distribution: 'alpine',
    init: 'openrc',
    architecture: ({ architectures, cpu }) =>
      architectures.alpine ?? muslTargetFor(cpu)?.architectures.alpine ?? architectures.uname,
    offlineRoot: '',
    isRemoval: 'true',
    names: noControls,
    certificates: { depends: ['ca-certificates-bundle'] },
    scriptTools: [],
    withMusl: 'Alpine',
  },
};
