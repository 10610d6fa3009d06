import { mkdirSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { keyedBy } from '../../system/cache/keyed-folder.js';
import { cachePath } from '../../system/cache/location.js';
import { haveNewerSources } from '../../system/debian/source.js';
import { type Part, useDebianEntry } from '../../system/debian/updates.js';
import type { Environment } from '../../system/exec/command.js';
import { requireTools } from '../../system/exec/tools.js';
import { confineLinks } from '../../system/files/links.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { glibcSource, hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { digestOfPrograms } from '../identity/digests.js';
import type { Sysroot } from '../roots/manifest.js';
import { partsOf, readWholeSysroot, requirePlainPath, writeManifest } from '../roots/manifest.js';
import { unpackGlibcLibraries } from './glibc.js';
import { buildMuslLibraries, muslRecipe } from './musl.js';
import { toolchainPath } from './place.js';
import { scriptsOf, writeScripts } from './scripts.js';

/** The compiler and the recipe that a toolchain is made with. */
export function toolchainKey(target: Target, context: Context): unknown {
  const tools = target.tools.map(({ name }) => name);
  const recipe = target.glibc ? glibcSource(target.glibc) : muslRecipe(target);
  return [digestOfPrograms(tools, undefined, context), scriptsOf(target), recipe];
}

/** The target's toolchain in the cache, made if it is absent, damaged or stale. A dry run makes nothing, and gives none then. */
export async function makeToolchain(target: Target, context: Context): Promise<Sysroot | undefined> {
  if (!context.dryRun) await requireTools(target.tools, context);
  const path = toolchainPath(target, context.cache);
  const what = `the toolchain for ${target.name}${target.glibc ? ` with glibc ${target.glibc}` : ''}`;
  requirePlainPath(path, context.cache);
  const fill = async (root: string): Promise<void> => {
    const work = cachePath(context.cache, 'trees', basename(path));
    note(context, `Making ${what}`);
    rmSync(work, { recursive: true, force: true });
    mkdirSync(work, { recursive: true });
    writeScripts(root, target);
    const components = await (target.glibc
      ? unpackGlibcLibraries(root, target, context)
      : buildMuslLibraries(root, work, target, context));
    confineLinks(root);
    writeManifest(root, target.triplet, [], components);
    // After a failure it stays, for its logs.
    rmSync(work, { recursive: true });
  };
  const access = keyedBy(toolchainKey(target, context), context.cache, { read: readWholeSysroot, fill });
  if (context.dryRun) {
    const made = access.read(path);
    if (made === undefined) note(context, `Would make ${what}`);
    return made;
  }
  // musl is linked into static releases and put into images. An old glibc is only linked against.
  const shipped = ({ components }: Sysroot): Part[] =>
    partsOf(components, target.architectures.deb).filter(({ name }) => name === 'musl');
  const canUpdate = (outdated: Part[]): Promise<boolean> => haveNewerSources(outdated, context);
  return useDebianEntry({ path, what, ...access, partsOf: shipped, canUpdate }, context);
}

/** The environment in which the target's programs are found by their plain names. */
export async function toolchainOnPath(target: Target, context: Context): Promise<Environment> {
  const made = hasMadeToolchain(target) ? await makeToolchain(target, context) : undefined;
  return made ? { PATH: `${made.folder}/bin:${process.env.PATH}` } : {};
}
