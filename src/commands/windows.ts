import { withSession } from '../build/tracking/session.js';
import { locateTree } from '../otp/locate.js';
import type { Tree } from '../otp/tree.js';
import { buildDebugInfo } from '../platforms/windows/debuginfo.js';
import { writeInstaller } from '../platforms/windows/installer.js';
import { defaultReleaseFolder } from '../platforms/windows/release/read.js';
import { packageRelease } from './package.js';
import type { PackageOptions } from './packaging/settings.js';
import type { TreeOptions } from './resolve/build.js';
import { buildToolsOf } from './resolve/build.js';
import { contextOf } from './resolve/context.js';
import { sourceChoice } from './resolve/source.js';

/** Makes only the installer, with no reports beside it, by default in the release itself. A dry run gives no path. */
export async function makeInstaller(
  dir: string | undefined,
  options: PackageOptions & { otp?: string } = {},
): Promise<string | undefined> {
  const tree = async (): Promise<Tree> =>
    ((await locateTree(sourceChoice(options.otp), false, contextOf(options))) as { tree: Tree }).tree;
  return writeInstaller(dir ?? defaultReleaseFolder(await tree()), options.out, (root, formats, out) =>
    packageRelease(root, { ...options, formats, out }),
  );
}

/** Builds the debug emulator into a release, and gives the new files. */
export function addDebugInfo(dir: string | undefined, options: TreeOptions): Promise<string[]> {
  return withSession(sourceChoice(options.otp), false, buildToolsOf(options), contextOf(options), (session) =>
    buildDebugInfo(session, dir),
  );
}
