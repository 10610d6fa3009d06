import { existsSync, lstatSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { isSettled, stampOf } from '../../system/files/stamp.js';
import { listFolder, type WalkEntry, walk } from '../../system/files/walk.js';
import type { Phase, State } from './state.js';

/** What is kept of a file's status. Node.js's own object is so large that collecting thousands shows in a short command. */
export interface Status {
  kind: WalkEntry['kind'];
  stamp: string;
  mtimeMs: number;
  ctimeMs: number;
}

/** Every file and folder of a tree that takes part in a build, with its status. */
export type Listing = Map<string, Status>;

/** A listing, less our outputs, sorted by what each file is. */
export interface Inventory {
  listing: Listing;
  /** Path to digest. */
  sources: Map<string, string>;
  /** The beams and generated files of a release tarball, with the digests that they had before any build rewrote them. */
  prebuilt: Map<string, string>;
  /** What some other build left in the tree. */
  strays: string[];
}

// Anything else at the top, such as logs, confs and releases, is the user's business.
const topLevel: RegExp =
  /^(erts|lib|make|bootstrap|bin|Makefile(\.in)?|configure(\.\w+)?|config\.(log|status)|aclocal\.m4|OTP_VERSION|otp_versions\.table|prebuilt\.files|otp_build|sys\.config)$/;

function takesPart({ path }: WalkEntry): boolean {
  if (!path.includes('/')) return topLevel.test(path);
  return !/^(lib\/[^/]+|erts|erts\/[^/]+)\/test$|\/(\.git|autom4te\.cache)$|~$|\/\.[^/]*\.sw.$/.test(path);
}

export function listTree(root: string, wanted: (path: string) => boolean = (): boolean => true): Listing {
  const listing: Listing = new Map();
  for (const { path, kind } of walk(root, (entry) => wanted(entry.path) && takesPart(entry))) {
    const status = lstatSync(`${root}/${path}`, { throwIfNoEntry: false });
    if (status) listing.set(path, { kind, stamp: stampOf(status), mtimeMs: status.mtimeMs, ctimeMs: status.ctimeMs });
  }
  return listing;
}

/** An `earlier` listing, with some of the tree's top folders as they are now. */
export function relistTree(root: string, earlier: Listing, folders: string[]): Listing {
  const within = (path: string): boolean =>
    folders.some((folder) => path.startsWith(folder) && (path[folder.length] ?? '/') === '/');
  const listing = listTree(root, within);
  for (const [path, status] of earlier) if (!within(path)) listing.set(path, status);
  return listing;
}

/** Tells the products of any build by their names. A target that names a folder of sources too is left out. */
export function productTest(root: string): (path: string) => boolean {
  const targets = listFolder(join(root, 'make'))
    .map(({ name }) => name)
    .filter(
      (name) => existsSync(join(root, 'make', name, 'otp.mk')) && !existsSync(join(root, 'erts/emulator/sys', name)),
    );
  const product =
    /\.(o|a|so|gch)$|(^|\/)config\.(log|status)$|^(bin|lib\/[^/]+\/ebin|bootstrap\/emulator)\/[^.]|\/obj(\.\w+)?\//;
  return (path) => product.test(path) || targets.some((target) => path.includes(`/${target}/`));
}

/** A file's stamp and digest, from the state if it has not changed. */
export function identify(root: string, path: string, status: Status, state: State): State['files'][string] {
  const file = `${root}/${path}`;
  if (status.kind === 'folder') return ['', ''];
  if (status.kind === 'link') {
    return ['', statSync(file, { throwIfNoEntry: false })?.isFile() ? digestOfFile(file) : readlinkSync(file)];
  }
  const known = state.files[path];
  if (known?.[0] === status.stamp) return known;
  return [isSettled(status) ? status.stamp : '', status.kind === 'file' ? digestOfFile(file) : 'special'];
}

/** Tells the files that a release tarball has beyond its sources. configure and make may rewrite them. */
export function prebuiltTest(root: string): (path: string) => boolean {
  const list = join(root, 'prebuilt.files');
  if (!existsSync(list)) return () => false;
  const paths = new Set(readFileSync(list, 'utf8').replace(/^\.\//gm, '').split('\n'));
  return (path) => paths.has(path);
}

/** Looks at the tree, and brings the state's record of its files up to date. */
export function takeInventory(root: string, state: State): Inventory {
  const inventory: Inventory = { listing: listTree(root), sources: new Map(), prebuilt: new Map(), strays: [] };
  const [isProduct, isPrebuilt, inherited] = [productTest(root), prebuiltTest(root), new Set(state.inherited)];
  const files: State['files'] = {};
  for (const [path, status] of inventory.listing) {
    const [known, isOutput] = [state.files[path], state.outputs[path] !== undefined];
    if (isPrebuilt(path) && (known || !isOutput)) {
      const rewritten = known && (isOutput || inherited.has(path));
      files[path] = rewritten ? [status.stamp, known[1]] : identify(root, path, status, state);
      inventory.prebuilt.set(path, files[path][1]);
      // A cached build would leave it as it is, though it may come from a source that has changed since.
      if (rewritten && !isOutput && path.endsWith('.beam')) inventory.strays.push(path);
    } else if (!isOutput) {
      const built = status.kind !== 'folder' && (inherited.has(path) || isProduct(path));
      files[path] = built ? [status.stamp, ''] : identify(root, path, status, state);
      if (built) inventory.strays.push(path);
      else if (status.kind !== 'folder') inventory.sources.set(path, files[path][1]);
    }
  }
  state.files = files;
  return inventory;
}

export function sourcesWhere(sources: Map<string, string>, wanted: (path: string) => boolean): [string, string][] {
  return [...sources].filter(([path]) => wanted(path));
}

/** What a copy of the tree needs in order to be built. */
export function unbuiltPaths({ listing, sources, prebuilt }: Inventory, state: State): string[] {
  const folders = Object.keys(state.files).filter((path) => listing.get(path)?.kind === 'folder');
  return [...folders, ...sources.keys(), ...prebuilt.keys()];
}

export function outputsOf(state: State, phase: Phase): string[] {
  return Object.keys(state.outputs).filter((path) => state.outputs[path] === phase);
}

/** Changes when any of a phase's output files is touched or removed. */
export function stampOfOutputs(listing: Listing, state: State, phase: Phase): string {
  const stamps = outputsOf(state, phase).map((path) => {
    const status = listing.get(path);
    return status?.kind === 'folder' ? '' : status?.stamp;
  });
  return digestOf(JSON.stringify(stamps));
}
