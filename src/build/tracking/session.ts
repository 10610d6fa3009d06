import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Abilities, readAbilities } from '../../otp/abilities.js';
import type { SourceChoice } from '../../otp/locate.js';
import { locateTree } from '../../otp/locate.js';
import { makeTree, readMarker } from '../../otp/managed.js';
import type { Source } from '../../otp/origin.js';
import { requireBuildablePath } from '../../otp/paths.js';
import { readTree, type Tree } from '../../otp/tree.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import type { StepTime } from '../../system/steps/step.js';
import { execute, performSync } from '../../system/tasks/execute.js';
import { type Inventory, listTree, stampOfOutputs, takeInventory } from './inventory.js';
import { claimOutputs, discardOutputs } from './outputs.js';
import { bootstrapCopy, loadState, type Phase, type Request, type State, saveState, workPath } from './state.js';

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
  /** The ids of the steps that this command has come to, and the times of those that it has finished. */
  started: Set<string>;
  times: StepTime[];
  /** Dropped by whatever changes the tree. */
  inventory?: Inventory;
}

export function inventoryOf(session: Session): Inventory {
  session.inventory ??= takeInventory(session.tree.root, session.state);
  return session.inventory;
}

/** Changes when any of a phase's outputs is touched or removed. */
export function stampOfPhase(session: Session, phase: Phase): string {
  return stampOfOutputs(inventoryOf(session).listing, session.state, phase);
}

export function save({ tree, state }: Session): void {
  saveState(tree.root, state);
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
  rmSync(bootstrapCopy(tree.root), { recursive: true, force: true });
  delete state.phases.boot;
  delete state.phases[phase];
  delete state.running;
  save(session);
}

type Work<T> = (session: Session) => Promise<T>;

/** Runs `work` with a tree locked and its state loaded. */
function inTree<T>(tree: Tree, buildTools: BuildTools, context: Context, work: Work<T>): Promise<T> {
  requireBuildablePath(tree.root);
  const run = (): Promise<T> => {
    const [abilities, state] = [readAbilities(tree), loadState(tree.root, context)];
    const session: Session = { tree, buildTools, context, abilities, state, started: new Set(), times: [] };
    const { running } = state;
    if (running)
      performSync(`Discard the work of the ${running} that was killed`, context, () => recover(session, running));
    return work(session);
  };
  return execute({ title: '', kind: 'group', lock: workPath(tree.root, 'tree'), run }, context);
}

/** Runs `work` in our tree at `root`, which is first made from `source` unless it has been. */
export function inTreeFrom<T>(
  source: Source,
  root: string,
  buildTools: BuildTools,
  context: Context,
  work: Work<T>,
): Promise<T> {
  requireBuildablePath(root);
  const title = `Make the tree ${root}`;
  const run = async (): Promise<T> => {
    note(context, `Unpacking ${source.origin.description} into ${root}`);
    rmSync(root, { recursive: true, force: true });
    await makeTree(root, source);
    return inTree(readTree(root), buildTools, context, work);
  };
  // A dry run plans in a throw-away copy, and prints the path that the tree would have.
  const rehearse = (): Promise<T> =>
    withScratchFolder(async (folder) => {
      await source.extract(join(folder, 'otp'));
      const [tree, { progress }] = [readTree(join(folder, 'otp')), context];
      progress.command(`# ${title}`);
      const command = (line: string): void => progress.command(line.replaceAll(tree.root, root));
      return inTree(tree, buildTools, { ...context, progress: { ...progress, command } }, work);
    });
  const enter = async (): Promise<T> => {
    const { id } = readMarker(root);
    if (id === undefined && existsSync(root)) {
      throw new InputError(`${root} is in the way of a work tree`, { hint: 'move it, or run from another folder' });
    }
    if (id !== source.id) return execute({ title, run, rehearse }, context);
    return inTree(readTree(root), buildTools, context, work);
  };
  return execute({ title: '', kind: 'group', lock: root, run: enter }, context);
}

/** Finds the tree that the user means, making it if `mayCreate`, and runs `work` in it. */
export async function withSession<T>(
  choice: SourceChoice,
  mayCreate: boolean,
  buildTools: BuildTools,
  context: Context,
  work: Work<T>,
): Promise<T> {
  const found = await locateTree(choice, mayCreate, context);
  if ('tree' in found) return inTree(found.tree, buildTools, context, work);
  return inTreeFrom(found.source, found.root, buildTools, context, work);
}
