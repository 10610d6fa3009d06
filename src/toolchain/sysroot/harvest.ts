import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { walk } from '../../system/files/walk.js';
import { StepError } from '../../system/report/errors.js';
import type { Target } from '../../target/table.js';
import type { Library } from './libraries.js';

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to, readFileSync(from));
}

/** One of a library's archives, where that was unpacked or installed. */
export function archiveIn(root: string, name: string, library: Library, target: Target): string {
  const found = [target.triplet, ''].map((folder) => join(root, 'usr/lib', folder, name)).find(existsSync);
  if (found) return found;
  throw new StepError(`${library.name} for ${target.name} came without ${name}`, {
    hint: 'make a sysroot another way, and name it with erl_xcomp_sysroot',
  });
}

/** Copies a library's headers, archives and licence from where it was unpacked or installed, flattening Debian's multiarch. */
export function harvest(root: string, library: Library, target: Target, sysroot: string): void {
  const multiarch = target.triplet;
  for (const folder of [join(root, 'usr/include'), join(root, 'usr/include', multiarch)]) {
    for (const { path } of walk(folder, (entry) => !/^\w+-linux-\w+$/.test(entry.path))) {
      const from = join(folder, path);
      if (statSync(from, { throwIfNoEntry: false })?.isFile()) copy(from, join(sysroot, 'usr/include', path));
    }
  }
  const notice = join(root, 'usr/share/doc', library.package, 'copyright');
  if (existsSync(notice)) copy(notice, join(sysroot, 'usr/share/doc', library.name, 'copyright'));
  for (const name of library.archives) copy(archiveIn(root, name, library, target), join(sysroot, 'usr/lib', name));
}
