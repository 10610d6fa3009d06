import { dirname, join } from 'node:path';
import { archiveTools, plainArchiverEnvironment } from '../../../../package/format/archive.js';
import type { Packager } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, addList, installedBytes } from '../../../../package/format/root.js';
import { run } from '../../../../system/exec/process.js';
import { walkLazily } from '../../../../system/files/walk.js';
import type { Context } from '../../../../system/report/context.js';
import { architectureOf } from '../parts/architecture.js';
import { hashOfFile } from '../parts/hash.js';
import { layOutSystem, settleSystem } from '../parts/system.js';
import { sortableVersion } from '../parts/version.js';
import { controlFiles, controlName } from './control.js';
import { debianDocuments } from './documents.js';

function versionOf(payload: Payload): string {
  return `${sortableVersion(payload.metadata.version)}-${payload.metadata.revision}`;
}

/** What `dpkg --verify` compares the installed files with. */
function* md5sums(root: string, configFiles: string[]): Generator<string> {
  for (const { path, kind } of walkLazily(root, (entry) => entry.path !== 'DEBIAN')) {
    if (kind === 'file' && !configFiles.includes(`/${path}`)) yield `${hashOfFile('md5', join(root, path))}  ${path}`;
  }
}

export const debPackager: Packager = {
  takes: 'unix',
  tools: [{ name: 'dpkg-deb', packages: ['dpkg'] }, ...archiveTools],
  fileName: (payload: Payload): string =>
    `${controlName(payload)}_${versionOf(payload)}_${architectureOf(payload, 'deb')}.deb`,
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    const root = join(dirname(file), 'root');
    const system = layOutSystem(payload, 'deb', root, context, { files: debianDocuments(payload, versionOf(payload)) });
    const control = controlFiles(payload, system, {
      Version: versionOf(payload),
      'Installed-Size': String(installedBytes(root, 1024) / 1024),
    });
    addFiles(join(root, 'DEBIAN'), control);
    addList(root, 'DEBIAN/md5sums', md5sums(root, system.configFiles));
    settleSystem(root, system, payload.epoch);
    // With more threads xz writes other bytes.
    const env = { ...plainArchiverEnvironment, SOURCE_DATE_EPOCH: String(payload.epoch), DPKG_DEB_THREADS_MAX: '1' };
    await run('dpkg-deb', ['--root-owner-group', `-Z${payload.compression}`, '-z6', '--build', root, file], { env });
  },
};
