import { copyFileSync, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { licenceFiles } from '../otp/licences.js';
import { originOf } from '../otp/managed.js';
import type { Source } from '../otp/origin.js';
import type { Tree } from '../otp/tree.js';
import { readTree } from '../otp/tree.js';
import { copyPaths } from '../system/files/copy.js';
import { listFolder } from '../system/files/walk.js';
import type { Context } from '../system/report/context.js';
import { digestOfSources, takeInventory } from './tracking/inventory.js';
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

const alwaysCopied: string[] = [
  'erl-build-tool-vars.sh',
  'xcomp/erl-xcomp-vars.sh',
  'erts/emulator/test/estone_SUITE.erl',
];

/** What decides no rebuild but is still needed: the lists of variables, the licences, and the files at the top that make names. */
function extrasOf({ root }: Tree): string[] {
  const named = new Set(readFileSync(`${root}/Makefile.in`, 'latin1').match(/[\w.+-]+/g));
  const top = listFolder(root).flatMap((entry) =>
    entry.isFile() && named.has(entry.name) && !/^(Makefile|config\.\w+)$/.test(entry.name) ? entry.name : [],
  );
  return [...new Set([...alwaysCopied.filter((path) => existsSync(`${root}/${path}`)), ...licenceFiles(root), ...top])];
}

/** A user's tree as a source: its sources alone, whatever has been built in it. */
export function fromFolder(folder: string, context: Context): Source {
  const tree = readTree(folder);
  const state = loadState(tree.root, context);
  const { sources, prebuilt, listing } = takeInventory(tree.root, state);
  const sha256 = digestOfSources(sources, () => true);
  const folders = Object.keys(state.files).filter((path) => listing.get(path)?.isDirectory());
  const extras = extrasOf(tree).filter((path) => !listing.has(path));
  const paths = [...folders, ...sources.keys(), ...prebuilt, ...extras];
  return {
    origin: { sha256, ...originOf(tree) },
    id: `folder-${sha256}`,
    extract: async (destination: string): Promise<void> => copySources(tree.root, destination, paths),
    topUp: (copy: string): void =>
      copySources(
        tree.root,
        copy,
        [...folders, ...extras].filter((path) => !existsSync(`${copy}/${path}`)),
      ),
  };
}
