import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Abilities, readAbilities } from '../../otp/abilities.js';
import { locateTree, makeTree, type SourceOptions } from '../../otp/locate.js';
import { requireBuildablePath } from '../../otp/paths.js';
import { readTree, type Tree } from '../../otp/tree.js';
import { withLock } from '../../system/exec/lock.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { StepTime } from '../../system/steps/step.js';
import type { BuildOptions } from '../plan/platform.js';
import { type Inventory, takeInventory } from './inventory.js';
import { claimOutputs, discardOutputs } from './outputs.js';
import { loadState, type Request, type State, saveState, workPath } from './state.js';

export type TreeOptions = BuildOptions & SourceOptions;

/** One command's hold on a tree. */
export interface Session {
  tree: Tree;
  abilities: Abilities;
  options: TreeOptions;
  state: State;
  times: StepTime[];
  /** Dropped by whatever changes the tree. */
  inventory?: Inventory;
  /** Whether the configuration has been found or made current. */
  configured?: boolean;
  /** Whether a dry run has already printed the bootstrap's configure. */
  bootstrapPlanned?: boolean;
}

export function inventoryOf(session: Session): Inventory {
  session.inventory ??= takeInventory(session.tree.root, session.state);
  return session.inventory;
}

export function save({ tree, state, options }: Session): void {
  if (!options.dryRun) saveState(tree.root, state);
}

export function requestOf({ state, tree }: Session): Request {
  if (state.request) return state.request;
  const byOther = existsSync(join(tree.root, 'Makefile')) ? ' by otp-cross' : '';
  throw new InputError(`${tree.root} has not been configured${byOther}`, { hint: 'run `otp-cross configure` first' });
}

/** After SIGKILL any file of the interrupted phase may be half written, so none of them is kept. */
function recover(session: Session, phase: 'configure' | 'boot'): void {
  const { tree, state, options } = session;
  note(options, `The last ${phase} was killed; its unfinished work is discarded.`);
  const lastAlive = statSync(workPath(tree.root, 'heartbeat'), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
  claimOutputs(tree.root, state, phase, lastAlive + 3000);
  discardOutputs(tree.root, state, (_path, owner) => owner === 'boot' || owner === phase);
  rmSync(workPath(tree.root, 'bootstrap'), { recursive: true, force: true });
  delete state.phases.boot;
  delete state.phases[phase];
  delete state.running;
  save(session);
}

/** Runs `work` with a tree locked and its state loaded. A dry run takes no lock, since that would change the tree. */
export async function inTree<T>(tree: Tree, options: TreeOptions, work: (session: Session) => Promise<T>): Promise<T> {
  requireBuildablePath(tree.root);
  const open = (): Session => ({
    tree,
    options,
    abilities: readAbilities(tree),
    state: loadState(tree.root, options),
    times: [],
  });
  if (options.dryRun) return work(open());
  const ignore = workPath(tree.root, '.gitignore');
  if (!existsSync(ignore)) writeAtomically(ignore, '*\n');
  return withLock(workPath(tree.root, 'tree'), tree.root, options, () => {
    const session = open();
    if (session.state.running) recover(session, session.state.running);
    return work(session);
  });
}

/** A dry run plans in a throw-away copy of a tree that does not exist yet, and prints the path that it would have. */
export function inImaginedTree<T>(
  root: string,
  extract: (destination: string) => Promise<void>,
  options: TreeOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return withScratchFolder(async (folder) => {
    await extract(join(folder, 'otp'));
    const tree = readTree(join(folder, 'otp'));
    const print = options.onCommand ?? ((line: string): boolean => process.stdout.write(`${line}\n`));
    print(`# Make the tree ${root}`);
    return inTree(tree, { ...options, onCommand: (line) => print(line.replaceAll(tree.root, root)) }, work);
  });
}

/** Finds the tree that the options name, making it if `mayCreate`, and runs `work` in it. */
export async function withSession<T>(
  options: TreeOptions,
  mayCreate: boolean,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const found = await locateTree(options, mayCreate);
  if ('tree' in found) return inTree(found.tree, options, work);
  const { root, source } = found;
  if (options.dryRun) return inImaginedTree(root, source.extract, options, work);
  await withLock(root, root, options, async () => {
    note(options, `Unpacking ${source.origin.description} into ${root}`);
    if (!existsSync(root)) await makeTree(root, source);
  });
  return inTree(readTree(root), options, work);
}
