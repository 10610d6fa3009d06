import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { explainFailure } from '../../diagnose/explain.js';
import { explain, note } from '../../system/report/context.js';
import { InterruptedError } from '../../system/report/errors.js';
import { runSteps } from '../../system/steps/run.js';
import type { Step } from '../../system/steps/step.js';
import { execute, findStored } from '../../system/tasks/execute.js';
import { asInputs } from '../../system/tasks/fingerprint.js';
import { filesTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { gaugesOf } from './gauges.js';
import { type Listing, listTree, outputsOf, relistTree, stampOfOutputs } from './inventory.js';
import { claimOutputs } from './outputs.js';
import { inventoryOf, requestOf, type Session, save, stampOfPhase } from './session.js';
import { type Phase, type PhaseRecord, workPath } from './state.js';
import { usesFile } from './uses.js';

export async function runInTree(session: Session, steps: Step[]): Promise<void> {
  const { tree, context, started, times } = session;
  for (const { id } of steps) started.add(id);
  const { request, phases } = session.state;
  const gauges = gaugesOf(tree, request?.configuration.target ?? '', phases.boot?.goal === 'all');
  const gauged = steps.map((step) => ({ ...step, gauge: gauges[step.id] }));
  times.push(...(await runSteps(gauged, workPath(tree.root, 'logs'), context, explainFailure)));
}

/** The work of a step that restores the files of a stored task, if the cache has them. */
export async function restoring(task: Task, { context }: Session): Promise<Step['work'] | undefined> {
  const restore = (await findStored(task, context))?.restore;
  return restore && [{ describe: 'copy its files into the tree', perform: () => execute(restore, context) }];
}

/**
 * Runs `work`, and records all that it writes in the tree as the outputs of `phase`. With `folders`, only those are
 * searched. Returns the outputs' stamp for the caller to save, and `failed` if a source was edited meanwhile, since the
 * outputs may then match neither version of it.
 */
export async function tracked(
  session: Session,
  phase: Phase,
  work: () => Promise<unknown>,
  folders?: string[],
): Promise<Pick<PhaseRecord, 'stamp' | 'failed'>> {
  const { tree, state, context } = session;
  const beat = (): void => writeFileSync(workPath(tree.root, 'heartbeat'), '');
  const before = inventoryOf(session).listing;
  state.running = phase;
  save(session);
  beat();
  const heartbeat = setInterval(beat, 500);
  const claim = (): { listing: Listing; edited: string[] } => {
    clearInterval(heartbeat);
    const listing = folders ? relistTree(tree.root, before, folders) : listTree(tree.root);
    const edited = claimOutputs(tree.root, state, phase, listing);
    delete state.running;
    session.inventory = undefined;
    return { listing, edited };
  };
  try {
    await work();
  } catch (error) {
    // make removes its half-written files on a signal, but not after a failure such as a full disk.
    const record = state.phases[phase];
    if (record && record.stamp === undefined && !(error instanceof InterruptedError)) record.failed = true;
    claim();
    save(session);
    throw error;
  }
  const { listing, edited } = claim();
  const failed = edited.length > 0;
  if (failed) note(context, `${edited[0]} changed while ${phase} ran, so the next command repeats that work.`);
  return { stamp: stampOfOutputs(listing, state, phase), failed };
}

/** Why a phase can be neither restored from the cache nor stored in it. */
function obstacle(session: Session, phase: Phase): string | undefined {
  const [stray] = inventoryOf(session).strays;
  const { state, context } = session;
  if (!context.cache.reuse) return 'the cache is turned off';
  if (requestOf(session).configuration.plans) return "this platform's builds are not cached";
  if (stray) return `the tree holds the output of another build, such as ${stray}`;
  if (outputsOf(state, phase).length > 0) return 'it carries on from an earlier run';
  return phase === 'boot' && !isAsConfigured(session) ? "configure's results have been edited" : undefined;
}

export function isAsConfigured(session: Session): boolean {
  return session.state.phases.configure?.stamp === stampOfPhase(session, 'configure');
}

/** Brings a phase up to date: from the cache if that has it, and otherwise by `build`. `folders` are as for `tracked`. */
export async function runPhase(
  session: Session,
  phase: Phase,
  wanted: Pick<PhaseRecord, 'inputs' | 'goal'>,
  build: () => Promise<unknown>,
  folders?: string[],
): Promise<void> {
  const { tree, state, context } = session;
  const reason = obstacle(session, phase);
  const record = async (work: () => Promise<unknown>): Promise<void> => {
    state.phases[phase] = { ...wanted };
    const outcome = await tracked(session, phase, work, folders);
    state.phases[phase] = { ...wanted, ...outcome, clean: !(reason || outcome.failed) };
    save(session);
  };
  if (reason) {
    explain(context, `${phase} is not cached: ${reason}`);
    return record(build);
  }
  const task = filesTask({
    id: phase,
    title: `${phase} is not cached`,
    kind: 'group',
    inputs: { ...asInputs(wanted.inputs), 'the set of applications': { value: wanted.goal } },
    root: tree.root,
    refresh: true,
    run: () => record(build),
    outputs: (): string[] | undefined => {
      const notes = phase === 'boot' && existsSync(join(tree.root, usesFile)) ? [usesFile] : [];
      return state.phases[phase]?.clean ? [...outputsOf(state, phase), ...notes] : undefined;
    },
    // They are claimed first, because no heartbeat is written while they are copied.
    restoring: (paths): void => {
      for (const path of paths) if (!state.files[path]) state.outputs[path] = phase;
      save(session);
    },
  });
  const work = await restoring(task, session);
  if (!work) return execute(task, context);
  const title = `Restore the result of ${phase} from the cache`;
  return record(() => runInTree(session, [{ id: `restore-${phase}`, title, work }]));
}
