import { dirname, join } from 'node:path';
import { archiveTools, writeArchive } from '../../../package/format/archive.js';
import type { Packager } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import type { SystemFile } from '../../../package/format/root.js';
import { addFiles, installedBytes, settle } from '../../../package/format/root.js';
import type { Context } from '../../../system/report/context.js';
import { note } from '../../../system/report/context.js';
import { controlFiles, controlName, dpkgDeb, runDpkgDeb } from './deb/control.js';
import { architectureOf } from './parts/architecture.js';
import { type Distribution, dependsOf } from './parts/depends.js';
import { layOutSystem, sortableVersion } from './parts/system.js';

type Opkg = Exclude<Distribution, 'debian'>;

function versionOf(payload: Payload, distribution: Opkg): string {
  return `${sortableVersion(payload)}-${distribution === 'yocto' ? 'r' : ''}${payload.metadata.revision}`;
}

function fileName(payload: Payload, distribution: Opkg): string {
  return `${controlName(payload)}_${versionOf(payload, distribution)}_${architectureOf(payload, 'ipk')}.ipk`;
}

/** Fills `root` with the package's data, and gives its control files. */
function layOut(payload: Payload, distribution: Opkg, root: string): SystemFile[] {
  const system = layOutSystem(payload, 'ipk', root, { depends: dependsOf(payload, distribution) });
  return controlFiles(payload, system, {
    Version: versionOf(payload, distribution),
    Architecture: architectureOf(payload, 'ipk'),
    License: payload.metadata.license,
    // opkg counts in bytes, where dpkg counts in KiB.
    'Installed-Size': String(installedBytes(root, 1)),
  });
}

/** OpenWrt's opkg reads only a gzipped tar file that holds the two inner archives. */
export const openWrtPackager: Packager = {
  takes: 'unix',
  tools: archiveTools,
  fileName: (payload: Payload): string => fileName(payload, 'openwrt'),
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    const work = dirname(file);
    const settings = { epoch: payload.epoch, compression: 'gzip' } as const;
    if (payload.target?.libc === 'glibc') {
      note(context, "warning: this ipk needs glibc, and stock OpenWrt has musl; for that, build with OpenWrt's SDK");
    }
    addFiles(join(work, 'control'), layOut(payload, 'openwrt', join(work, 'data')));
    addFiles(work, [{ path: 'debian-binary', content: '2.0\n', mode: 0o644 }]);
    for (const part of ['control', 'data']) {
      settle(join(work, part), payload.epoch);
      await writeArchive(join(work, `${part}.tar.gz`), { folder: join(work, part), members: ['.'], ...settings });
    }
    const members = ['./debian-binary', './control.tar.gz', './data.tar.gz'];
    await writeArchive(file, { folder: work, members, ...settings });
  },
};

/** Yocto's opkg wants an ar archive, as dpkg-deb writes it. */
export const yoctoPackager: Packager = {
  takes: 'unix',
  tools: [dpkgDeb, ...archiveTools],
  fileName: (payload: Payload): string => fileName(payload, 'yocto'),
  write: async (payload: Payload, file: string): Promise<void> => {
    const root = join(dirname(file), 'root');
    addFiles(join(root, 'DEBIAN'), layOut(payload, 'yocto', root));
    settle(root, payload.epoch);
    await runDpkgDeb(root, file, payload.epoch, 'gzip');
  },
};
