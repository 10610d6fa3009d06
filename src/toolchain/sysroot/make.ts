import { rmSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { keyedBy } from '../../system/cache/keyed-folder.js';
import { cachePath } from '../../system/cache/location.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { haveNewerSources } from '../../system/debian/source.js';
import { type Part, pinnedPath, useDebianEntry } from '../../system/debian/updates.js';
import { requireTools } from '../../system/exec/tools.js';
import { digestOf } from '../../system/files/digest.js';
import type { Cache, Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { makeToolchain } from '../made/make.js';
import { toolchainPath } from '../made/place.js';
import { recipeEnvironment, time64Flags } from '../roots/environment.js';
import {
  partsOf,
  readSysroot,
  readWholeSysroot,
  requirePlainPath,
  type Sysroot,
  type SysrootComponent,
  writeManifest,
} from '../roots/manifest.js';
import { archivesNeeded, embed, embedLibatomic } from './embed.js';
import { stagingRoot, unpackPackages } from './from-packages.js';
import { buildFromSource, compilerKey } from './from-source.js';
import { archiveIn, harvest } from './harvest.js';
import { addLegacyProvider, lacksLegacyProvider, legacyRecipe, sourceOfPackage } from './legacy-provider.js';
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

/** The libraries, each in its staging root. */
interface Staged {
  components: SysrootComponent[];
  /** OpenSSL's source, where its package has no legacy provider. */
  legacySource?: string;
}

async function stagePackages(target: Target, work: string, context: Context): Promise<Staged | undefined> {
  const [all, architecture] = [librariesFor(target), target.architectures.deb];
  if (context.dryRun) {
    note(context, `Would unpack ${all.map((each) => each.package).join(', ')} for ${architecture}`);
    return { components: [] };
  }
  const components = await unpackPackages(all, target, work, context);
  const openssl = components?.find(({ name }) => name === 'openssl');
  if (components === undefined || openssl === undefined) {
    note(context, `${ownSuite()} has no libraries for ${architecture}, so they are built from source`);
    return undefined;
  }
  const library = libraryNamed('openssl');
  const libcrypto = archiveIn(stagingRoot(work, library), 'libcrypto.a', library, target);
  if (!lacksLegacyProvider(libcrypto)) return { components };
  const legacySource = await sourceOfPackage(openssl, context);
  if (legacySource) return { components, legacySource };
  note(
    context,
    `${ownSuite()} has no source of its OpenSSL ${openssl.version}, so the libraries are built from source`,
  );
  return undefined;
}

async function stage(target: Target, work: string, choice: SysrootChoice, context: Context): Promise<Staged> {
  const unpacked = usesPackages(target, choice) ? await stagePackages(target, work, context) : undefined;
  if (unpacked) return unpacked;
  const all = librariesFor(target);
  if (!context.dryRun) for (const library of all) rmSync(stagingRoot(work, library), { recursive: true, force: true });
  const request = { refresh: choice.refresh, flags: flagsOf(choice) };
  return { components: await buildFromSource(all, target, work, request, context) };
}

/** The target's sysroot in the cache, made if it is absent, damaged, stale or behind the archive. A dry run makes nothing. */
export async function makeSysroot(target: Target, choice: SysrootChoice, context: Context): Promise<Sysroot> {
  // First, since the compiler is part of the sysroot's key.
  if (context.installTools && !context.dryRun) await requireTools(target.tools, context);
  if (hasMadeToolchain(target) && !context.dryRun) await makeToolchain(target, context);
  const path = sysrootPath(target, choice, context.cache);
  requirePlainPath(path, context.cache);
  const place = pinnedPath(path, libraryNames, context);
  const work = cachePath(context.cache, 'trees', `sysroot-${basename(place)}`);
  const fill = async (folder: string): Promise<void> => {
    note(context, `Making the sysroot for ${target.name}`);
    rmSync(work, { recursive: true, force: true });
    await mkdir(work, { recursive: true });
    const { components, legacySource } = await stage(target, work, choice, context);
    const libraries = components.map(({ name }) => libraryNamed(name));
    for (const library of libraries) harvest(stagingRoot(work, library), library, target, folder);
    if (legacySource) await addLegacyProvider(folder, legacySource, target, work, context);
    const needs = libraries.flatMap((library) => archivesNeeded(stagingRoot(work, library), target));
    for (const archive of needs) await embed(folder, join(folder, 'usr/lib', archive), target, context);
    if (!hasMadeToolchain(target)) await embedLibatomic(folder, target, context);
    writeManifest(folder, target.triplet, flagsOf(choice), components);
    // After a failure it stays, for its logs.
    rmSync(work, { recursive: true });
  };
  const inputs = [await compilerKey(target, context), legacyRecipe(target, '', '', '', [], 1)];
  const access = keyedBy(inputs, context.cache, { read: readWholeSysroot, fill });
  if (context.dryRun && (choice.refresh || access.read(place) === undefined)) {
    const { components } = await stage(target, work, choice, context);
    return { folder: place, triplet: target.triplet, flags: flagsOf(choice), components, digest: '' };
  }
  return useDebianEntry(
    {
      path,
      what: `the sysroot for ${target.name}`,
      ...access,
      refresh: choice.refresh,
      pinnable: libraryNames,
      partsOf: ({ components }: Sysroot): Part[] => partsOf(components, target.architectures.deb),
      canUpdate: (outdated: Part[]): Promise<boolean> => haveNewerSources(outdated, context),
    },
    context,
  );
}

/** The folder of the target's sysroot, if it is in the cache. Makes nothing. */
export function cachedSysroot(target: Target, cache: Cache): string | undefined {
  return [true, false].map((time64) => readSysroot(sysrootPath(target, { time64 }, cache))?.folder).find(Boolean);
}
