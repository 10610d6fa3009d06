import { basename } from 'node:path';
import { cachePath } from '../../system/cache/location.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { type DebianSource, fetchDebianSources, type SourceRequest } from '../../system/debian/source.js';
import { type Part, pinnedPath, useDebianEntry } from '../../system/debian/updates.js';
import { requireTools } from '../../system/exec/tools.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { placeName } from '../../system/files/digest.js';
import type { Cache, Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { execute, unlessPrinted } from '../../system/tasks/execute.js';
import { hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { describeRecipe, libraryTask, type Recipe, recipeInputs } from '../library/build.js';
import { toolchainPath } from '../made/place.js';
import { recipeEnvironment, time64Flags } from '../roots/environment.js';
import {
  builtComponent,
  partsOf,
  readSysroot,
  readWholeSysroot,
  requirePlainPath,
  type Sysroot,
  type SysrootComponent,
  writeManifest,
} from '../roots/manifest.js';
import { embedLibatomic } from './embed.js';
import { fillFromPackages } from './from-packages.js';
import { libraryRecipe, targetRecipe } from './from-source.js';
import { harvest } from './harvest.js';
import { legacyRecipe } from './legacy-provider.js';
import { librariesFor, libraryNamed, libraryNames } from './libraries.js';

export interface SysrootChoice {
  /** Builds the libraries even where Debian has packages of them. */
  fromSource?: boolean;
  /** Makes it again, from the newest packages. */
  refresh?: boolean;
  /** Builds the libraries with 64-bit time, on a 32-bit glibc whose default is 32 bits. */
  time64?: boolean;
}

function flagsOf({ time64 }: SysrootChoice): string[] {
  return time64 ? time64Flags : [];
}

function usesPackages(target: Target, { fromSource, time64 }: SysrootChoice): boolean {
  return target.packaged && !fromSource && !time64;
}

/** Where the target's sysroot is, or will be. */
export function sysrootPath(target: Target, choice: SysrootChoice, cache: Cache): string {
  const recipes = librariesFor(target).map((library) => [library, library.recipe?.(target, '', 1)]);
  const made = hasMadeToolchain(target) ? [basename(toolchainPath(target, cache))] : [];
  const way = [ownSuite(), usesPackages(target, choice), recipeEnvironment(target, flagsOf(choice)), recipes, ...made];
  return cachePath(cache, 'sysroots', `${target.name}-${placeName(way)}`);
}

/** Builds the libraries side by side. */
async function fillFromSource(
  sysroot: string,
  target: Target,
  recipes: Recipe[],
  request: SourceRequest,
  context: Context,
): Promise<SysrootComponent[]> {
  const names = recipes.map(({ name }) => name);
  const sources = await fetchDebianSources(names, request, context);
  const parts = recipes.map((recipe, index) => {
    const source = sources[index] as DebianSource;
    return { library: libraryNamed(recipe.name), source, task: libraryTask(recipe, [source]) };
  });
  const run = async (own: Context): Promise<void> => {
    for (const { library, task } of parts) harvest(await execute(task, own), library, target, sysroot);
  };
  await execute({ title: 'Collect the libraries', needs: parts.map(({ task }) => task), run }, context);
  return parts.map(({ library: { name, license }, source }) => builtComponent(name, license, name, source));
}

/**
 * The target's sysroot in the cache, made if it is absent, damaged, stale or behind the archive. One that a dry run has
 * only printed has no components.
 */
export async function makeSysroot(target: Target, choice: SysrootChoice, context: Context): Promise<Sysroot> {
  // First, since the compiler is one of the inputs.
  if (context.installTools) await requireTools(target.tools, context);
  const [path, what] = [sysrootPath(target, choice, context.cache), `the sysroot for ${target.name}`];
  requirePlainPath(path, context.cache);
  const [base, libraries, flags] = [await targetRecipe(target, context), librariesFor(target), flagsOf(choice)];
  const recipes = libraries.map((library) => libraryRecipe(library, target, flags, base));
  const [packaged, architecture] = [usesPackages(target, choice), target.architectures.deb];
  const fill = async (folder: string, own: Context, lookNow: boolean): Promise<void> => {
    note(own, `Making ${what}`);
    const unpacked = packaged && (await withScratchFolder((work) => fillFromPackages(folder, target, base, work, own)));
    const components =
      unpacked || (await fillFromSource(folder, target, recipes, { refresh: choice.refresh, lookNow }, own));
    if (!hasMadeToolchain(target)) await embedLibatomic(folder, target, own);
    writeManifest(folder, target.triplet, flags, components);
  };
  const entry = {
    ...{ path, what, fill, read: readWholeSysroot, refresh: choice.refresh, pinnable: libraryNames },
    inputs: Object.assign({}, ...[...recipes, legacyRecipe(target, '', base)].map(recipeInputs)),
    plan: packaged
      ? [`#   unpack ${libraries.map((each) => each.package).join(', ')} for ${architecture}`]
      : recipes.flatMap((recipe) => describeRecipe(recipe, context.jobs)),
    partsOf: ({ components }: Sysroot): Part[] => partsOf(components, architecture),
  };
  const unmade = {
    folder: pinnedPath(path, libraryNames, context),
    triplet: target.triplet,
    flags,
    components: [],
    digest: '',
  };
  return (await unlessPrinted(useDebianEntry(entry, context))) ?? unmade;
}

/** The folder of the target's sysroot, if it is in the cache. Makes nothing. */
export function cachedSysroot(target: Target, cache: Cache): string | undefined {
  return [true, false].map((time64) => readSysroot(sysrootPath(target, { time64 }, cache))?.folder).find(Boolean);
}
