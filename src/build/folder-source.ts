import { copyFileSync, existsSync, rmSync, statSync } from 'node:fs';
import { extrasOf } from '../otp/extras.js';
import { originOf } from '../otp/managed.js';
import type { Source } from '../otp/origin.js';
import { packagedSourceFile } from '../otp/packaged.js';
import { readTree } from '../otp/tree.js';
import { copyPaths } from '../system/files/copy.js';
import type { Context } from '../system/report/context.js';
import { fingerprint, keyOf } from '../system/tasks/fingerprint.js';
import { takeInventory, unbuiltPaths } from './tracking/inventory.js';
import { loadState } from './tracking/state.js';

/** Some examples are links into the test folders, which are not copied. They become files. */
function copySources(root: string, destination: string, paths: string[]): void {
  copyPaths(root, destination, paths);
  for (const path of paths) {
    const [source, copy] = [`${root}/${path}`, `${destination}/${path}`];
    if (existsSync(copy) || !statSync(source, { throwIfNoEntry: false })?.isFile()) continue;
    rmSync(copy);
    copyFileSync(source, copy);
  }
}

/** A user's tree as a source: its sources alone, whatever has been built in it. */
export function fromFolder(folder: string, context: Context): Source {
  const tree = readTree(folder);
  const state = loadState(tree.root, context);
  const inventory = takeInventory(tree.root, state);
  const extras = [...extrasOf(tree), packagedSourceFile].filter(
    (path) => !inventory.listing.has(path) && existsSync(`${tree.root}/${path}`),
  );
  const paths = [...unbuiltPaths(inventory, state), ...extras];
  const sha256 = keyOf(fingerprint({ sources: { digests: inventory.sources } }, context));
  const rest = { prebuilt: { digests: inventory.prebuilt }, extras: { folder: tree.root, files: extras } };
  return {
    origin: { sha256, ...originOf(tree) },
    id: `folder-${keyOf(fingerprint({ sources: { value: [sha256, paths] }, ...rest }, context))}`,
    extract: async (destination: string): Promise<void> => copySources(tree.root, destination, paths),
  };
}
