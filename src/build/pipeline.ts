import { copyFileSync, existsSync, rmSync, statSync } from 'node:fs';
import { configureTree } from '../commands/build.js';
import { isFolder, makeTree, managedPath, namedSource, originOf, readMarker } from '../otp/locate.js';
import { requireBuildablePath } from '../otp/paths.js';
import { defaultSource, resolveSource, type Source } from '../otp/source.js';
import { readTree, type Tree } from '../otp/tree.js';
import { withLock } from '../system/exec/lock.js';
import { copyPaths } from '../system/files/copy.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { ensureBuilt } from './boot/ensure.js';
import { patching } from './configure/request.js';
import type { BuildRecord, ConfigureOptions, Size } from './plan/platform.js';
import { makeRelease } from './release/make.js';
import { digestOfSources, takeInventory } from './tracking/inventory.js';
import { inImaginedTree, inTree, type Session, type TreeOptions } from './tracking/session.js';
import { loadState } from './tracking/state.js';

export interface PipelineOptions extends TreeOptions, ConfigureOptions {
  size: Size;
  dir: string;
  /** The name of the work tree under `_build`. */
  workName: string;
  /** Changes the work tree before configure, in ways that do not matter to the bootstrap. */
  prepare?: (tree: Tree) => void;
}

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
function fromFolder(folder: string, options: TreeOptions): Source {
  const tree = readTree(folder);
  const state = loadState(tree.root, options);
  const { sources, prebuilt, listing } = takeInventory(tree.root, state);
  const sha256 = digestOfSources(sources, () => true);
  const folders = Object.keys(state.files).filter((path) => listing.get(path)?.isDirectory());
  const extras = [
    'erl-build-tool-vars.sh',
    'xcomp/erl-xcomp-vars.sh',
    'LICENSE.txt',
    'system/COPYRIGHT',
    'erts/emulator/test/estone_SUITE.erl',
  ];
  const paths = [
    ...folders,
    ...sources.keys(),
    ...prebuilt,
    ...extras.filter((path) => existsSync(`${tree.root}/${path}`)),
  ];
  return {
    origin: { sha256, ...originOf(tree) },
    id: `folder-${sha256}`,
    extract: async (destination: string): Promise<void> => copySources(tree.root, destination, paths),
  };
}

/** Configures, builds and releases in a work tree of its own, leaving the source untouched. A dry run gives nothing. */
export async function buildRelease(options: PipelineOptions): Promise<BuildRecord | undefined> {
  const named = namedSource(options) ?? defaultSource(options);
  const source = isFolder(named) ? fromFolder(named, options) : await resolveSource(named, options);
  const root = managedPath(options.workName);
  requireBuildablePath(root);
  const build = async (session: Session): Promise<BuildRecord | undefined> => {
    if (!options.dryRun) await patching(session, async () => options.prepare?.(session.tree));
    await configureTree(session, options);
    await ensureBuilt(session, options.size);
    const { record } = await makeRelease(session, options.size, options.dir);
    return options.dryRun ? undefined : record;
  };
  if (options.dryRun) return inImaginedTree(root, source.extract, options, build);

  return withLock(root, root, options, async () => {
    const { id } = readMarker(root);
    if (id === undefined && existsSync(root)) {
      throw new InputError(`${root} is in the way of a work tree`, { hint: 'move it, or run from another folder' });
    }
    if (id !== source.id) {
      note(options, `Copying ${source.origin.description} to ${root}`);
      rmSync(root, { recursive: true, force: true });
      await makeTree(root, source);
    }
    return inTree(readTree(root), options, build);
  });
}
