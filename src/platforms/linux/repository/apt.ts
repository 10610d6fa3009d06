import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Signer } from '../../../system/exec/gnupg.js';
import { run } from '../../../system/exec/process.js';
import type { Tool } from '../../../system/exec/tools.js';
import { withScratchFolder } from '../../../system/files/atomic.js';
import { InputError } from '../../../system/report/errors.js';
import type { Written } from './feed.js';

export const aptIndexTools: Tool[] = [{ name: 'apt-ftparchive', packages: ['apt-utils'] }];

/** Indexes the debs under `dir` as a flat repository. InRelease, which vouches for the rest, is written last. */
export async function aptIndex(dir: string, debs: string[], { gpg }: Signer): Promise<Written> {
  const packages = await run('apt-ftparchive', ['packages', '.'], { cwd: dir });
  // It passes over a damaged file without failing.
  const unread = debs.find((path) => !packages.includes(`\nFilename: ./${path}\n`));
  if (unread)
    throw new InputError('this is not a Debian package', {
      file: join(dir, unread),
      hint: 'remove it, or make it again',
    });
  const lists = { Packages: packages, 'Packages.gz': gzipSync(packages) };
  const release = await withScratchFolder((folder) => {
    for (const [name, content] of Object.entries(lists)) writeFileSync(join(folder, name), content);
    return run('apt-ftparchive', ['release', '.'], { cwd: folder });
  });
  return {
    ...lists,
    Release: release,
    'Release.gpg': await gpg(['--detach-sign'], release),
    InRelease: await gpg(['--clearsign'], release),
  };
}
