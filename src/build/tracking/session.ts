import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Abilities, readAbilities } from '../../otp/abilities.js';
import type { SourceChoice } from '../../otp/locate.js';
import { locateTree } from '../../otp/locate.js';
import { makeTree } from '../../otp/managed.js';
import { requireBuildablePath } from '../../otp/paths.js';
import { readTree, type Tree } from '../../otp/tree.js';
import { withLock } from '../../system/exec/lock.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { StepTime } from '../../system/steps/step.js';
import { type Inventory, listTree, stampOfOutputs, takeInventory } from './inventory.js';
import { claimOutputs, discardOutputs } from './outputs.js';
import { loadState, type Phase, type Request, type State, saveState, workPath } from './state.js';

/** The programs that do a build's work. They change how long it takes, never what it makes. */
export interface BuildTools {
  make: string;
  /** An installed Erlang of the same release, in place of building a bootstrap. */
  bootstrap?: string;
  /** `jobs` is the user's own limit, if there is one. */
  distcc?: { hosts: string; jobs?: number };
}

/** A tree that one command has locked, with its state. */
export interface Session {
  tree: Tree;
  abilities: Abilities;
  buildTools: BuildTools;
  context: Context;
  state: State;
  times: StepTime[];
  /** Dropped by whatever changes the tree. */
  inventory?: Inventory;
  /** Whether the configuration has been found or made current. */
  configured?: boolean;
  /** Whether a dry run has already printed the bootstrap's configure. */
  bootstrapPlanned?: boolean;
  /** Whether Debian's emulator has been asked for. */
  emulatorSought?: boolean;
}

export function inventoryOf(session: Session): Inventory {
  session.inventory ??= takeInventory(session.tree.root, session.state);
  return session.inventory;
}

/** Changes when any of a phase's outputs is touched or removed. */
export function stampOfPhase(session: Session, phase: Phase): string {
  return stampOfOutputs(inventoryOf(session).listing, session.state, phase);
}

export function save({ tree, state, context }: Session): void {
  if (!context.dryRun) saveState(tree.root, state);
}

export function requestOf({ state, tree }: Session): Request {
  if (state.request) return state.request;
  const byOther = existsSync(join(tree.root, 'Makefile')) ? ' by otp-cross' : '';
  throw new InputError(`${tree.root} has not been configured${byOther}`, { hint: 'run `otp-cross configure` first' });
}

/** After SIGKILL any file of the interrupted phase may be half written, so none of them is kept. */
function recover(session: Session, phase: 'configure' | 'boot'): void {
  const { tree, state, context } = session;
  note(context, `The last ${phase} was killed; its unfinished work is discarded.`);
  const lastAlive = statSync(workPath(tree.root, 'heartbeat'), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
  claimOutputs(tree.root, state, phase, listTree(tree.root), lastAlive + 3000);
  discardOutputs(tree.root, state, (_path, owner) => owner === 'boot' || owner === phase);
  rmSync(workPath(tree.root, 'bootstrap'), { recursive: true, force: true });
  delete state.phases.boot;
  delete state.phases[phase];
  delete state.running;
  save(session);
}

/** Runs `work` with a tree locked and its state loaded. A dry run takes no lock, since that would change the tree. */
export async function inTree<T>(
  tree: Tree,
  buildTools: BuildTools,
  context: Context,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  requireBuildablePath(tree.root);
  const open = (): Session => ({
    tree,
    buildTools,
    context,
    abilities: readAbilities(tree),
    state: loadState(tree.root, context),
    times: [],
  });
  if (context.dryRun) return work(open());
  const ignore = workPath(tree.root, '.gitignore');
  if (!existsSync(ignore)) writeAtomically(ignore, '*\n');
  return withLock(workPath(tree.root, 'tree'), tree.root, context, () => {
    const session = open();
    if (session.state.running) recover(session, session.state.running);
    return work(session);
  });
}

/** A dry run plans in a throw-away copy of a tree that does not exist yet, and prints the path that it would have. */
export function inScratchTree<T>(
  root: string,
  extract: (destination: string) => Promise<void>,
  buildTools: BuildTools,
  context: Context,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return withScratchFolder(async (folder) => {
    await extract(join(folder, 'otp'));
    const tree = readTree(join(folder, 'otp'));
    const { progress } = context;
    progress.command(`# Make the tree ${root}`);
    const command = (line: string): void => progress.command(line.replaceAll(tree.root, root));
    return inTree(tree, buildTools, { ...context, progress: { ...progress, command } }, work);
  });
}

/** Finds the tree that the user means, making it if `mayCreate`, and runs `work` in it. */
export async function withSession<T>(
  choice: SourceChoice,
  mayCreate: boolean,
  buildTools: BuildTools,
  context: Context,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const found = await locateTree(choice, mayCreate, context);
  if ('tree' in found) return inTree(found.tree, buildTools, context, work);
  const { root, source } = found;
  if (context.dryRun) return inScratchTree(root, source.extract, buildTools, context, work);
  await withLock(root, root, context, async () => {
    note(context, `Unpacking ${source.origin.description} into ${root}`);
    if (!existsSync(root)) await makeTree(root, source);
  });
  return inTree(readTree(root), buildTools, context, work);
}
