import { join } from 'node:path';
import { withApt } from '../../system/debian/apt.js';
import { unpackPackage } from '../../system/debian/packages.js';
import { pinOf } from '../../system/debian/updates.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import type { Target } from '../../target/table.js';
import { packagedComponent, type SysrootComponent } from '../roots/manifest.js';
import { archivesNeeded } from './embed.js';
import type { Library } from './libraries.js';
import { libraryWith } from './libraries.js';

/** Where a library is unpacked or installed while the sysroot is being made. */
export function stagingRoot(work: string, library: Library): string {
  return join(work, `${library.name}.root`);
}

/**
 * Unpacks Debian's packages for the target's CPU, and those that they need; nothing if one is not there. They come from
 * the machine's own suite, whose glibc is the one that the cross compiler links with.
 */
export function unpackPackages(
  libraries: Library[],
  target: Target,
  work: string,
  context: Context,
): Promise<SysrootComponent[] | undefined> {
  const architecture = target.architectures.deb;
  return withApt(`the sysroot for ${target.name}`, { architecture }, context, async (apt) => {
    for (const library of libraries) if (!(await apt.has(library.package))) return undefined;
    note(context, `Fetching ${libraries.map((library) => library.package).join(', ')} for ${architecture}`);
    const components: SysrootComponent[] = [];
    const queue = new Set(libraries);
    for (const library of queue) {
      const deb = await unpackPackage(apt, library.package, stagingRoot(work, library), pinOf(library.name, context));
      for (const archive of archivesNeeded(stagingRoot(work, library), target)) {
        const needed = libraryWith(archive);
        if (needed === undefined || !(await apt.has(needed.package))) return undefined;
        queue.add(needed);
      }
      components.push(await packagedComponent(library.name, library.license, deb));
    }
    return components;
  });
}
