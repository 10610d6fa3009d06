import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Signer } from '../../../system/exec/gnupg.js';
import { signBeside } from '../../../system/exec/gnupg.js';
import { attempt, run } from '../../../system/exec/process.js';
import type { Tool } from '../../../system/exec/tools.js';
import { withScratchFolder } from '../../../system/files/atomic.js';
import { InputError } from '../../../system/report/errors.js';
import type { Written } from './feed.js';

export const dnfIndexTools: Tool[] = [
  { name: 'createrepo_c', packages: ['createrepo-c'] },
  { name: 'rpmkeys', packages: ['rpm'] },
];

/** dnf would refuse an rpm that the repository's key has not signed, but only on the machines that are to install it. */
function requireSigned(dir: string, rpms: string[], publicKey: string): Promise<void> {
  return withScratchFolder(async (folder) => {
    const rpmkeys = ['--dbpath', folder, '--define', '_pkgverify_level signature'];
    writeFileSync(join(folder, 'key.asc'), publicKey);
    await run('rpmkeys', [...rpmkeys, '--import', join(folder, 'key.asc')]);
    for (const file of rpms.map((path) => resolve(dir, path))) {
      if ((await attempt('rpmkeys', [...rpmkeys, '--checksig', file])).exitCode === 0) continue;
      throw new InputError('this rpm is damaged, or not signed with this key', {
        file,
        hint: 'make it with the same --sign-key',
      });
    }
  });
}

/** Indexes the rpms under `dir`. The lists have their digests in their names, so earlier ones may stay for a reader that is midway. */
export async function dnfIndex(dir: string, rpms: string[], signer: Signer): Promise<Written> {
  await requireSigned(dir, rpms, await signer.gpg(['--export', signer.fingerprint]));
  return withScratchFolder(async (folder) => {
    await run('createrepo_c', [
      '--quiet',
      '--no-database',
      '--general-compress-type=gz',
      '--outputdir',
      folder,
      resolve(dir),
    ]);
    await signBeside(join(folder, 'repodata/repomd.xml'), signer);
    const lists = readdirSync(join(folder, 'repodata')).filter((name) => !name.startsWith('repomd.'));
    const paths = [...lists, 'repomd.xml', 'repomd.xml.asc'].map((name) => `repodata/${name}`);
    return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
  });
}
