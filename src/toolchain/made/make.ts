import { type Part, useDebianEntry } from '../../system/debian/updates.js';
import { requireTools } from '../../system/exec/tools.js';
import { confineLinks } from '../../system/files/links.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { unlessPrinted } from '../../system/tasks/execute.js';
import type { Inputs } from '../../system/tasks/fingerprint.js';
import type { Target } from '../../target/table.js';
import { recipeInputs } from '../library/build.js';
import type { Sysroot } from '../roots/manifest.js';
import { partsOf, readWholeSysroot, requirePlainPath, writeManifest } from '../roots/manifest.js';
import { glibcPackages, unpackGlibcLibraries } from './glibc.js';
import { addMuslLibraries, muslRecipe } from './musl.js';
import { toolchainPath } from './place.js';
import { clangInputs, writeScripts } from './scripts.js';

/** The target's toolchain in the cache, made if it is absent, damaged or stale. Nothing if a dry run only printed that. */
export async function makeToolchain(target: Target, context: Context): Promise<Sysroot | undefined> {
  // First, since clang decides the toolchain's place.
  if (context.installTools) await requireTools(target.tools, context);
  const path = toolchainPath(target, context.cache);
  const what = `the toolchain for ${target.name}${target.glibc ? ` with glibc ${target.glibc}` : ''}`;
  requirePlainPath(path, context.cache);
  const fill = async (root: string, own: Context, lookNow: boolean): Promise<void> => {
    await requireTools(target.tools, own);
    note(own, `Making ${what}`);
    const components = await (target.glibc
      ? unpackGlibcLibraries(root, target, own)
      : addMuslLibraries(root, target, lookNow, own));
    writeScripts(root, target);
    confineLinks(root);
    writeManifest(root, target.triplet, [], components);
  };
  const inputs: Inputs = target.glibc
    ? { ...clangInputs(target), 'the packages': { value: glibcPackages(target) } }
    : recipeInputs(muslRecipe(target));
  // musl is linked into static releases and put into images. An old glibc is only linked against.
  const shipped = ({ components }: Sysroot): Part[] =>
    partsOf(components, target.architectures.deb).filter(({ name }) => name === 'musl');
  return unlessPrinted(useDebianEntry({ path, what, inputs, read: readWholeSysroot, fill, partsOf: shipped }, context));
}
