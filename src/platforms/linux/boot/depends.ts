import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { withApt } from '../../../system/debian/apt.js';
import { ownSuite } from '../../../system/debian/repositories.js';
import { folderTask } from '../../../system/tasks/stored.js';
import type { Task } from '../../../system/tasks/task.js';
import { findTarget } from '../../../target/find.js';
import type { Image } from './image.js';
import type { Machine } from './machines.js';

/**
 * A folder with the debs that the image lacks for these dependencies, since the guest has no network. A name that Debian
 * does not have is left to the guest to report. Nothing where the image has them all.
 */
export function missingPackages(depends: string[][], machine: Machine, image: Image): Task<string> | undefined {
  const present = readFileSync(image.packages, 'utf8').split('\n');
  const missing = depends.filter((choices) => !choices.some((name) => present.includes(name)));
  if (missing.length === 0) return undefined;
  const architecture = findTarget(machine.target).architectures.deb;
  return folderTask({
    title: "Fetch the package's dependencies",
    id: `boot-depends-${ownSuite()}-${machine.target}`,
    inputs: {
      'the dependencies': { value: [...new Set(missing.map(String))].sort() },
      'the image': { paths: [image.packages] },
    },
    read: (folder) => (existsSync(folder) ? folder : undefined),
    fill: (folder, context) =>
      withApt("the package's dependencies", { architecture }, context, async (apt) => {
        const names: string[] = [];
        for (const choices of missing) {
          const known = await Promise.all(choices.map(apt.has));
          names.push(...choices.filter((_name, index) => known[index]).slice(0, 1));
        }
        const needed = (await apt.closure([...present, ...names])).filter((name) => !present.includes(name));
        for (const deb of needed.length > 0 ? await apt.downloadAll(needed) : [])
          copyFileSync(deb, join(folder, basename(deb)));
      }),
  });
}
