import { dirname, join } from 'node:path';
import { archiveTools, writeArchive } from '../../../package/format/archive.js';
import type { Packager } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import type { SystemFile } from '../../../package/format/root.js';
import { addFiles, installedBytes, settle } from '../../../package/format/root.js';
import { run } from '../../../system/exec/process.js';
import type { Context } from '../../../system/report/context.js';
import { controlFiles, controlName } from './deb/control.js';
import { architectureOf, warnOfGlibc } from './parts/architecture.js';
import { type Distribution, dependsOf } from './parts/depends.js';
import { layOutSystem } from './parts/system.js';
import { sortableVersion } from './parts/version.js';

type Opkg = Exclude<Distribution, 'debian'>;

const formats = { openwrt: 'ipk', yocto: 'ipk-yocto' } as const;

function versionOf(payload: Payload, distribution: Opkg): string {
  return `${sortableVersion(payload.metadata.version)}-${distribution === 'yocto' ? 'r' : ''}${payload.metadata.revision}`;
}

function fileName(payload: Payload, distribution: Opkg): string {
  return `${controlName(payload)}_${versionOf(payload, distribution)}_${architectureOf(payload, formats[distribution])}.ipk`;
}

/** Fills `root` with the package's data, and gives its control files. */
function layOut(payload: Payload, distribution: Opkg, root: string): SystemFile[] {
  const system = layOutSystem(payload, formats[distribution], root, { depends: dependsOf(payload, distribution) });
  return controlFiles(payload, system, {
    Version: versionOf(payload, distribution),
    Architecture: architectureOf(payload, formats[distribution]),
    License: payload.metadata.license,
    // opkg counts in bytes, where dpkg counts in KiB.
    'Installed-Size': String(installedBytes(root, 1)),
  });
}

/** Makes the three members of an ipk in `work`. */
async function writeMembers(payload: Payload, distribution: Opkg, work: string): Promise<string[]> {
  const { epoch } = payload;
  addFiles(join(work, 'control'), layOut(payload, distribution, join(work, 'data')));
  addFiles(work, [{ path: 'debian-binary', content: '2.0\n', mode: 0o644 }]);
  for (const part of ['control', 'data']) {
    settle(join(work, part), epoch);
    await writeArchive(join(work, `${part}.tar.gz`), {
      folder: join(work, part),
      members: ['.'],
      epoch,
      compression: 'gzip',
    });
  }
  return ['debian-binary', 'control.tar.gz', 'data.tar.gz'];
}

/** OpenWrt's opkg reads only a gzipped tar file that holds the two inner archives. */
export const openWrtPackager: Packager = {
  takes: 'unix',
  tools: archiveTools,
  fileName: (payload: Payload): string => fileName(payload, 'openwrt'),
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    warnOfGlibc(payload, 'ipk', 'OpenWrt', context);
    const members = (await writeMembers(payload, 'openwrt', dirname(file))).map((name) => `./${name}`);
    await writeArchive(file, { folder: dirname(file), members, epoch: payload.epoch, compression: 'gzip' });
  },
};

/** Yocto's opkg wants an ar archive, laid out as a deb is. dpkg-deb would refuse its architecture names. */
export const yoctoPackager: Packager = {
  takes: 'unix',
  tools: [{ name: 'ar', packages: ['binutils'] }, ...archiveTools],
  fileName: (payload: Payload): string => fileName(payload, 'yocto'),
  write: async (payload: Payload, file: string): Promise<void> => {
    const members = await writeMembers(payload, 'yocto', dirname(file));
    await run('ar', ['rcSD', file, ...members], { cwd: dirname(file) });
  },
};
