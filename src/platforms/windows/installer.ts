import { copyFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import type { Packaged } from '../../package/job.js';
import { requireOutFolder } from '../../package/reports/outputs.js';
import { createAtomically, withScratchFolder } from '../../system/files/atomic.js';
import { readWindowsRelease } from './release/read.js';

/** Has `pack` make the release's packages in a scratch folder, and keeps only the installer. A dry run gives no path. */
export function writeInstaller(
  dir: string,
  out: string | undefined,
  pack: (root: string, formats: string[], out: string) => Promise<Packaged>,
): Promise<string | undefined> {
  const { root } = readWindowsRelease(dir);
  const destination = out ?? root;
  requireOutFolder(destination);
  return withScratchFolder(async (scratch) => {
    const { outputs } = await pack(root, ['nsis'], scratch);
    const made = outputs.find(({ format }) => format === 'nsis')?.file;
    if (made === undefined) return undefined;
    const file = resolve(destination, basename(made));
    await createAtomically(file, (partial) => copyFile(made, partial));
    return file;
  });
}
