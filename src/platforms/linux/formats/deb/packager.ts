import { dirname, join } from 'node:path';
import { archiveTools } from '../../../../package/format/archive.js';
import type { Packager } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, addList, installedBytes, settle } from '../../../../package/format/root.js';
import { walkLazily } from '../../../../system/files/walk.js';
import { architectureOf } from '../parts/architecture.js';
import { dependsOf } from '../parts/depends.js';
import { md5OfFile } from '../parts/md5.js';
import { layOutSystem } from '../parts/system.js';
import { sortableVersion } from '../parts/version.js';
import { controlFiles, controlName, dpkgDeb, runDpkgDeb } from './control.js';
import { debianDocuments } from './documents.js';

function versionOf(payload: Payload): string {
  return `${sortableVersion(payload.metadata.version)}-${payload.metadata.revision}`;
}

/** What `dpkg --verify` compares the installed files with. */
function* md5sums(root: string, configFiles: string[]): Generator<string> {
  for (const { path, kind } of walkLazily(root, (entry) => entry.path !== 'DEBIAN')) {
    if (kind === 'file' && !configFiles.includes(`/${path}`)) yield `${md5OfFile(join(root, path))}  ${path}`;
  }
}

export const debPackager: Packager = {
  takes: 'unix',
  tools: [dpkgDeb, ...archiveTools],
  fileName: (payload: Payload): string =>
    `${controlName(payload)}_${versionOf(payload)}_${architectureOf(payload, 'deb')}.deb`,
  write: async (payload: Payload, file: string): Promise<void> => {
    const root = join(dirname(file), 'root');
    const system = layOutSystem(payload, 'deb', root, {
      files: debianDocuments(payload, versionOf(payload)),
      depends: dependsOf(payload, 'debian'),
    });
    const control = controlFiles(payload, system, {
      Version: versionOf(payload),
      Architecture: architectureOf(payload, 'deb'),
      'Installed-Size': String(installedBytes(root, 1024) / 1024),
    });
    addFiles(join(root, 'DEBIAN'), control);
    addList(root, 'DEBIAN/md5sums', md5sums(root, system.configFiles));
    settle(root, payload.epoch);
    await runDpkgDeb(root, file, payload.epoch, payload.compression);
  },
};
