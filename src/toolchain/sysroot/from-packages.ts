import { join } from 'node:path';
import { withApt } from '../../system/debian/apt.js';
import { unpackPackage } from '../../system/debian/packages.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { pinOf } from '../../system/debian/updates.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import type { Target } from '../../target/table.js';
import { packagedComponent, type SysrootComponent } from '../roots/manifest.js';
import { archivesNeeded, embed } from './embed.js';
import type { TargetRecipe } from './from-source.js';
import { archiveIn, harvest } from './harvest.js';
import { addLegacyProvider, lacksLegacyProvider, sourceOfPackage } from './legacy-provider.js';
import { librariesFor, libraryNamed, libraryWith } from './libraries.js';

/**
 * Unpacks Debian's packages for the target's CPU, and those that they need; nothing if one is not there. They come from
 * the machine's own suite, whose glibc is the one that the cross compiler links with.
 */
function unpackPackages(target: Target, work: string, context: Context): Promise<SysrootComponent[] | undefined> {
  const [libraries, architecture] = [librariesFor(target), target.architectures.deb];
  return withApt(`the sysroot for ${target.name}`, { architecture }, context, async (apt) => {
    for (const library of libraries) if (!(await apt.has(library.package))) return undefined;
    note(context, `Fetching ${libraries.map((library) => library.package).join(', ')} for ${architecture}`);
    const components: SysrootComponent[] = [];
    const queue = new Set(libraries);
    for (const { name, license, package: from } of queue) {
      const deb = await unpackPackage(apt, from, join(work, name), pinOf(name, context));
      for (const archive of archivesNeeded(join(work, name), target)) {
        const needed = libraryWith(archive);
        if (needed === undefined || !(await apt.has(needed.package))) return undefined;
        queue.add(needed);
      }
      components.push(await packagedComponent(name, license, deb));
    }
    return components;
  });
}

/** Fills a sysroot from binary packages. Where those will not do, it says why, and leaves the sysroot empty. */
export async function fillFromPackages(
  sysroot: string,
  target: Target,
  base: TargetRecipe,
  work: string,
  context: Context,
): Promise<SysrootComponent[] | undefined> {
  const components = await unpackPackages(target, work, context);
  const openssl = components?.find(({ name }) => name === 'openssl');
  if (components === undefined || openssl === undefined) {
    note(context, `${ownSuite()} has no libraries for ${target.architectures.deb}, so they are built from source`);
    return undefined;
  }
  const root = join(work, 'openssl');
  const lacking = lacksLegacyProvider(archiveIn(root, 'libcrypto.a', libraryNamed('openssl'), target));
  const source = lacking ? await sourceOfPackage(openssl, context) : undefined;
  if (lacking && !source) {
    note(
      context,
      `${ownSuite()} has no source of its OpenSSL ${openssl.version}, so the libraries are built from source`,
    );
    return undefined;
  }
  for (const { name } of components) harvest(join(work, name), libraryNamed(name), target, sysroot);
  if (source) await addLegacyProvider(sysroot, source, target, base, context);
  for (const archive of archivesNeeded(root, target))
    await embed(sysroot, join(sysroot, 'usr/lib', archive), target, context);
  return components;
}
