import { dirname, join } from 'node:path';
import { writeArchive } from '../../../package/format/archive.js';
import type { Packager } from '../../../package/format/packager.js';
import type { Payload } from '../../../package/format/payload.js';
import { addFiles, installedBytes, settle } from '../../../package/format/root.js';
import { run } from '../../../system/exec/process.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { controlFiles, controlName } from './deb/control.js';
import { architectureOf } from './parts/architecture.js';
import { layOutSystem, settleSystem } from './parts/system.js';
import { sortableVersion } from './parts/version.js';

type IpkFormat = 'ipk' | 'ipk-yocto';

const members: string[] = ['debian-binary', 'control.tar.gz', 'data.tar.gz'];

function versionOf({ metadata }: Payload, format: IpkFormat): string {
  return `${sortableVersion(metadata.version)}-${format === 'ipk-yocto' ? 'r' : ''}${metadata.revision}`;
}

function fileName(payload: Payload, format: IpkFormat): string {
  return `${controlName(payload)}_${versionOf(payload, format)}_${architectureOf(payload, format)}.ipk`;
}

/** Makes the three members of an ipk in `work`. */
async function writeMembers(payload: Payload, format: IpkFormat, work: string, context: Context): Promise<void> {
  const { epoch, metadata } = payload;
  const system = layOutSystem(payload, format, join(work, 'data'), context);
  const spaced = system.configFiles.find((path) => /\s/.test(path));
  if (spaced) {
    throw new InputError(
      `the format ${format} cannot keep ${spaced}: opkg ends a configuration file's name at a space`,
      {
        hint: 'give it, or the prefix, another name',
      },
    );
  }
  // opkg counts in bytes, where dpkg counts in KiB.
  const size = String(installedBytes(join(work, 'data'), 1));
  const fields = { Version: versionOf(payload, format), License: metadata.license, 'Installed-Size': size };
  addFiles(join(work, 'control'), controlFiles(payload, system, fields));
  addFiles(work, [{ path: 'debian-binary', content: '2.0\n', mode: 0o644 }]);
  settle(join(work, 'control'), epoch);
  settleSystem(join(work, 'data'), system, epoch);
  for (const folder of [join(work, 'control'), join(work, 'data')]) {
    await writeArchive(`${folder}.tar.gz`, { folder, members: ['.'], epoch, compression: 'gzip' }, context);
  }
}

/** OpenWrt's opkg reads only a gzipped tar file that holds the two inner archives. */
export const openWrtPackager: Packager = {
  takes: 'unix',
  tools: [],
  fileName: (payload: Payload): string => fileName(payload, 'ipk'),
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    await writeMembers(payload, 'ipk', dirname(file), context);
    const dotted = members.map((name) => `./${name}`);
    await writeArchive(file, { folder: dirname(file), members: dotted, epoch: payload.epoch, compression: 'gzip' });
  },
};

/** Yocto's opkg wants an ar archive, laid out as a deb is. dpkg-deb would refuse its architecture names. */
export const yoctoPackager: Packager = {
  takes: 'unix',
  tools: [{ name: 'ar', packages: ['binutils'] }],
  fileName: (payload: Payload): string => fileName(payload, 'ipk-yocto'),
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    await writeMembers(payload, 'ipk-yocto', dirname(file), context);
    await run('ar', ['rcSD', file, ...members], { cwd: dirname(file) });
  },
};
