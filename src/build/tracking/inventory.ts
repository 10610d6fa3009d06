import { existsSync, lstatSync, readlinkSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { isSettled, stampOf } from '../../system/files/stamp.js';
import { listFolder, type WalkEntry, walk } from '../../system/files/walk.js';
import type { Phase, State } from './state.js';

/** Every file and folder of a tree that takes part in a build, with its status. */
export type Listing = Map<string, Stats>;

/** A listing, less our outputs, sorted by what each file is. */
export interface Inventory {
  /** When it was begun. */
  since: number;
  listing: Listing;
  /** Path to digest. */
  sources: Map<string, string>;
  /** The compiled code that a release tarball comes with. */
  prebuilt: string[];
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

export function listTree(root: string): Listing {
  const listing: Listing = new Map();
  for (const { path } of walk(root, takesPart)) {
    const status = lstatSync(`${root}/${path}`, { throwIfNoEntry: false });
    if (status) listing.set(path, status);
  }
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
export function identify(root: string, path: string, status: Stats, state: State): State['files'][string] {
  const file = `${root}/${path}`;
  if (status.isDirectory()) return ['', ''];
  if (status.isSymbolicLink()) {
    return ['', statSync(file, { throwIfNoEntry: false })?.isFile() ? digestOfFile(file) : readlinkSync(file)];
  }
  const known = state.files[path];
  if (known?.[0] === stampOf(status)) return known;
  return [isSettled(status) ? stampOf(status) : '', status.isFile() ? digestOfFile(file) : 'special'];
}

/** Looks at the tree, and brings the state's record of its files up to date. */
export function takeInventory(root: string, state: State): Inventory {
  const since = Date.now();
  const inventory: Inventory = { since, listing: listTree(root), sources: new Map(), prebuilt: [], strays: [] };
  const isProduct = productTest(root);
  const inherited = new Set(state.inherited);
  const isTarball = inventory.listing.has('prebuilt.files');
  const files: State['files'] = {};
  for (const [path, status] of inventory.listing) {
    if (state.outputs[path]) continue;
    const built = !status.isDirectory() && (inherited.has(path) || isProduct(path));
    const identity = built ? ([stampOf(status), ''] as [string, string]) : identify(root, path, status, state);
    files[path] = identity;
    if (built && isTarball && !inherited.has(path) && path.includes('/ebin/')) inventory.prebuilt.push(path);
    else if (built) inventory.strays.push(path);
    else if (!status.isDirectory()) inventory.sources.set(path, identity[1]);
  }
  state.files = files;
  return inventory;
}

export function digestOfSources(sources: Map<string, string>, wanted: (path: string) => boolean): string {
  return digestOf([...sources].flatMap(([path, digest]) => (wanted(path) ? `${path} ${digest}` : [])).join('\n'));
}

export function outputsOf(state: State, phase: Phase): string[] {
  return Object.keys(state.outputs).filter((path) => state.outputs[path] === phase);
}

/** Changes when any of a phase's output files is touched or removed. */
export function stampOfOutputs(listing: Listing, state: State, phase: Phase): string {
  const stamps = outputsOf(state, phase).map((path) => {
    const status = listing.get(path);
    return status?.isDirectory() ? '' : status && stampOf(status);
  });
  return digestOf(JSON.stringify(stamps));
}
