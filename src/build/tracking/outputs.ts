import { lstatSync, mkdirSync, renameSync, rmdirSync, rmSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { identify, type Listing, prebuiltTest, productTest } from './inventory.js';
import { type Phase, type State, workPath } from './state.js';

/**
 * Records what a phase wrote as its outputs, by comparing the tree's `listing` with the state's record from before it.
 * Files changed after `until` are not ours. Gives the sources that were edited meanwhile.
 */
export function claimOutputs(
  root: string,
  state: State,
  phase: Phase,
  listing: Listing,
  until: number = Number.POSITIVE_INFINITY,
): string[] {
  const [isProduct, isPrebuilt, inherited] = [productTest(root), prebuiltTest(root), new Set(state.inherited)];
  const isMade = (path: string): boolean =>
    inherited.has(path) || isProduct(path) || isPrebuilt(path) || (phase === 'configure' && listing.has(`${path}.in`));
  const edited: string[] = [];
  for (const [path, status] of listing) {
    const before = state.files[path];
    if (state.outputs[path] || status.ctimeMs > until) continue;
    if (before === undefined) state.outputs[path] = phase;
    else if (status.kind === 'folder' || before[0] === status.stamp) continue;
    else if (isMade(path)) {
      state.outputs[path] = phase;
      inherited.add(path);
    } else if (before[1] !== identify(root, path, status, state)[1]) edited.push(path);
  }
  for (const path of Object.keys(state.outputs)) if (!listing.has(path)) delete state.outputs[path];
  state.inherited = [...inherited].filter((path) => listing.has(path));
  return edited;
}

/** Makes make rebuild a file that is not ours to delete. */
function backdate(file: string): void {
  if (lstatSync(file, { throwIfNoEntry: false })?.isFile()) utimesSync(file, 86_400, 86_400);
}

const compiled: RegExp = /\.(o|a|so|beam)$/;

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {}
}

/**
 * Takes outputs out of the build's way. One that is plainly compiler output is deleted. Any other is moved to
 * .otp-cross/retired, because a file that the user added while make ran looks just like it.
 */
export function discardOutputs(root: string, state: State, wanted: (path: string, phase: Phase) => boolean): void {
  const isProduct = productTest(root);
  const inherited = new Set(state.inherited);
  const retired = workPath(root, 'retired', new Date().toISOString().replaceAll(':', ''));
  const paths = Object.keys(state.outputs).filter((path) => wanted(path, state.outputs[path] as Phase));
  for (const path of paths.sort().reverse()) {
    const file = join(root, path);
    const status = lstatSync(file, { throwIfNoEntry: false });
    if (status?.isDirectory()) removeIfEmpty(file);
    else if (inherited.has(path)) backdate(file);
    else if (isProduct(path) || compiled.test(path)) rmSync(file, { force: true });
    else if (status) {
      mkdirSync(dirname(join(retired, path)), { recursive: true });
      renameSync(file, join(retired, path));
    }
    delete state.outputs[path];
  }
}

/** Makes make rebuild compiled files that are not ours to delete. */
export function outdate(root: string, paths: string[]): void {
  for (const path of paths) if (compiled.test(path)) backdate(join(root, path));
}
