import { join } from 'node:path';
import { findBinaries } from '../../readers/elf/binaries.js';
import type { Elf } from '../../readers/elf/types.js';
import { toolchainRoots } from '../../target/runner.js';
import { libraryAt } from '../../target/runner-libraries.js';
import type { Provenance } from '../layout/provenance.js';

/** The root with the shared libraries that a published runtime carries. */
export function carriedRoot(published: string): string {
  return join(published, 'libc');
}

/**
 * Where to look for the shared libraries of a staged folder. A NIF that was compiled here may need newer ones than a
 * published runtime carries, and then this machine's toolchain comes first.
 */
export function rootsFor({ roots, published }: Provenance, folder: string): string[] {
  const carried = published && carriedRoot(published);
  if (!carried || !roots.includes(carried)) return roots;
  const needsNewer = (user: Elf): boolean =>
    Object.entries(user.versionsNeeded).some(([name, versions]) => {
      const defined = libraryAt(join(carried, 'lib', name), user)?.versionsDefined ?? versions;
      return versions.some((version) => !defined.includes(version));
    });
  const newer = findBinaries(folder).binaries.find(({ elf }) => needsNewer(elf));
  return newer ? [...roots.filter((root) => root !== carried), ...toolchainRoots(newer.elf), carried] : roots;
}
