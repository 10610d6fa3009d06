import { appendFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeArchive } from '../../../../package/format/archive.js';
import { compressors, plainArchiverEnvironment } from '../../../../package/format/compressors.js';
import type { Packager } from '../../../../package/format/packager.js';
import type { Payload } from '../../../../package/format/payload.js';
import { addFiles, addList, installedBytes } from '../../../../package/format/root.js';
import { run } from '../../../../system/exec/process.js';
import { readChunks } from '../../../../system/files/digest.js';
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

/** The archive of deb(5). `dpkg-deb --build` would compress all of it anew, on one core. */
function writeAr(file: string, members: string[], epoch: number): void {
  writeFileSync(file, '!<arch>\n');
  for (const member of members) {
    const { size } = statSync(member);
    const fields = [basename(member).padEnd(16), `${epoch}`.padEnd(12), '0     0     100644  ', `${size}`.padEnd(10)];
    appendFileSync(file, [...fields, '`\n'].join(''));
    readChunks(member, (piece) => appendFileSync(file, piece));
    if (size % 2 === 1) appendFileSync(file, '\n');
  }
}

export const debPackager: Packager = {
  takes: 'unix',
  tools: [{ name: 'dpkg-deb', packages: ['dpkg'] }],
  fileName: (payload: Payload): string =>
    `${controlName(payload)}_${versionOf(payload)}_${architectureOf(payload, 'deb')}.deb`,
  write: async (payload: Payload, file: string, context: Context): Promise<void> => {
    const [work, root] = [dirname(file), join(dirname(file), 'data')];
    const system = layOutSystem(payload, 'deb', root, context, { files: debianDocuments(payload, versionOf(payload)) });
    const control = controlFiles(payload, system, {
      Version: versionOf(payload),
      'Installed-Size': String(installedBytes(root, 1024) / 1024),
    });
    addFiles(join(root, 'DEBIAN'), control);
    addList(root, 'DEBIAN/md5sums', md5sums(root, system.configFiles));
    settleSystem(root, system, payload.epoch);
    const { epoch, compression } = payload;
    renameSync(join(root, 'DEBIAN'), join(work, 'control'));
    const members = [join(work, 'debian-binary')];
    writeFileSync(join(work, 'debian-binary'), '2.0\n');
    for (const name of ['control', 'data']) {
      const member = join(work, `${name}.tar.${compressors[compression].extension}`);
      await writeArchive(member, { folder: join(work, name), members: ['.'], epoch, compression }, context);
      members.push(member);
    }
    writeAr(file, members, epoch);
    // It refuses a control file that dpkg would.
    await run('dpkg-deb', ['--show', file], { env: plainArchiverEnvironment });
  },
};
