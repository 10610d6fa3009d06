import { rmSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { useFolderEntry } from '../../system/cache/folder-entry.js';
import { cachePath } from '../../system/cache/location.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { digestOf } from '../../system/files/digest.js';
import type { Cache, Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { makeToolchain } from '../made/make.js';
import { toolchainPath } from '../made/place.js';
import { recipeEnvironment, time64Flags } from '../roots/environment.js';
import {
  readSysroot,
  readWholeSysroot,
  requirePlainPath,
  type Sysroot,
  type SysrootComponent,
  writeManifest,
} from '../roots/manifest.js';
import { archivesNeeded, embed, embedLibatomic, lacksNeeds } from './embed.js';
import { stagingRoot, unpackPackages } from './from-packages.js';
import { buildFromSource } from './from-source.js';
import { harvest } from './harvest.js';
import { type Library, librariesFor, libraryNamed } from './libraries.js';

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

/** Where the target's sysroot is, or will be. A changed recipe gives another place. */
export function sysrootPath(target: Target, choice: SysrootChoice, cache: Cache): string {
  const recipes = librariesFor(target).map((library) => [library, library.recipe?.(target, '', 1)]);
  const made = hasMadeToolchain(target) ? [basename(toolchainPath(target, cache))] : [];
  const key = digestOf(
    JSON.stringify([
      ownSuite(),
      usesPackages(target, choice),
      recipeEnvironment(target, flagsOf(choice)),
      recipes,
      ...made,
    ]),
  );
  return cachePath(cache, 'sysroots', `${target.name}-${key.slice(0, 12)}`);
}

async function stage(
  target: Target,
  work: string,
  choice: SysrootChoice,
  context: Context,
): Promise<SysrootComponent[]> {
  const unpack = async (libraries: Library[]): Promise<SysrootComponent[] | undefined> => {
    if (!context.dryRun) return unpackPackages(libraries, target, work, context);
    note(context, `Would unpack ${libraries.map((each) => each.package).join(', ')} for ${target.architectures.deb}`);
    return [];
  };
  const all = librariesFor(target);
  if (usesPackages(target, choice)) {
    const unpacked = await unpack(all);
    if (unpacked) return unpacked;
    note(context, `${ownSuite()} has no libraries for ${target.architectures.deb}, so they are built from source`);
    for (const library of all) rmSync(stagingRoot(work, library), { recursive: true, force: true });
  }
  return buildFromSource(all, target, work, { refresh: choice.refresh, flags: flagsOf(choice) }, context);
}

/** The target's sysroot in the cache, made if it is absent or damaged. A dry run makes nothing. */
export async function makeSysroot(target: Target, choice: SysrootChoice, context: Context): Promise<Sysroot> {
  // First, since installing clang changes the sysroot's place.
  if (hasMadeToolchain(target) && !context.dryRun) await makeToolchain(target, context);
  const path = sysrootPath(target, choice, context.cache);
  requirePlainPath(path, context.cache);
  const work = cachePath(context.cache, 'trees', `sysroot-${basename(path)}`);
  const read = (): Sysroot | undefined => {
    const sysroot = readWholeSysroot(path);
    return sysroot && !lacksNeeds(sysroot) ? sysroot : undefined;
  };
  if (context.dryRun && (choice.refresh || read() === undefined)) {
    return {
      folder: path,
      triplet: target.triplet,
      flags: flagsOf(choice),
      components: await stage(target, work, choice, context),
      digest: '',
    };
  }
  const fill = async (folder: string): Promise<void> => {
    note(context, `Making the sysroot for ${target.name}`);
    rmSync(work, { recursive: true, force: true });
    await mkdir(work, { recursive: true });
    const components = await stage(target, work, choice, context);
    const libraries = components.map(({ name }) => libraryNamed(name));
    for (const library of libraries) harvest(stagingRoot(work, library), library, target, folder);
    const needs = libraries.flatMap((library) => archivesNeeded(stagingRoot(work, library), target));
    for (const archive of needs) await embed(folder, join(folder, 'usr/lib', archive), target, context);
    if (!hasMadeToolchain(target)) await embedLibatomic(folder, target, context);
    writeManifest(folder, target.triplet, flagsOf(choice), components);
    // After a failure it stays, for its logs.
    rmSync(work, { recursive: true });
  };
  return useFolderEntry({ path, what: `the sysroot for ${target.name}`, read, fill, refresh: choice.refresh }, context);
}

/** The folder of the target's sysroot, if it is in the cache. Makes nothing. */
export function cachedSysroot(target: Target, cache: Cache): string | undefined {
  return [true, false].map((time64) => readSysroot(sysrootPath(target, { time64 }, cache))?.folder).find(Boolean);
}
