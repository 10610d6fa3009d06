import { copyFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { locateTree } from '../otp/locate.js';
import type { Tree } from '../otp/tree.js';
import { requireOutFolder } from '../package/reports/outputs.js';
import { defaultReleaseFolder, readWindowsRelease } from '../platforms/windows/release/read.js';
import { createAtomically, withScratchFolder } from '../system/files/atomic.js';
import { packageRelease } from './package.js';
import type { PackageOptions } from './packaging/settings.js';

/** Makes only the installer, with no reports beside it, by default in the release itself. A dry run gives no path. */
export async function makeInstaller(
  dir: string | undefined,
  options: PackageOptions & { otp?: string } = {},
): Promise<string | undefined> {
  const tree = async (): Promise<Tree> => ((await locateTree(options, false)) as { tree: Tree }).tree;
  const { root } = readWindowsRelease(dir ?? defaultReleaseFolder(await tree()));
  const destination = options.out ?? root;
  requireOutFolder(destination);
  return withScratchFolder(async (out) => {
    const { outputs } = await packageRelease(root, { ...options, formats: ['nsis'], out });
    const made = outputs.find(({ format }) => format === 'nsis')?.file;
    if (made === undefined) return undefined;
    const file = resolve(destination, basename(made));
    await createAtomically(file, (partial) => copyFile(made, partial));
    return file;
  });
}
