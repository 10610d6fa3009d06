import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { explainMiss } from '../../system/cache/misses.js';
import { type Inputs, restoreSnapshot, type Snapshot } from '../../system/cache/snapshot.js';
import { explain, note } from '../../system/report/context.js';
import { InterruptedError } from '../../system/report/errors.js';
import { runSteps } from '../../system/steps/run.js';
import type { Diagnose, Step } from '../../system/steps/step.js';
import { type Listing, listTree, outputsOf, relistTree, stampOfOutputs } from './inventory.js';
import { claimOutputs } from './outputs.js';
import { inventoryOf, requestOf, type Session, save, stampOfPhase } from './session.js';
import { keepSnapshot, obtainSnapshot } from './snapshots.js';
import { type Phase, type PhaseRecord, workPath } from './state.js';
import { usesFile } from './uses.js';

const diagnose: Diagnose = async (failure) => (await import('../../diagnose/explain.js')).explainFailure(failure);

export async function perform(session: Session, steps: Step[]): Promise<void> {
  session.times.push(...(await runSteps(steps, workPath(session.tree.root, 'logs'), session.context, diagnose)));
}

/**
 * Runs `work`, and records all that it writes in the tree as the outputs of `phase`. With `folders`, only those are
 * searched. Returns the outputs' stamp for the caller to save, and `failed` if a source was edited meanwhile, since the
 * outputs may then match neither version of it.
 */
export async function tracked(
  session: Session,
  phase: Phase,
  work: () => Promise<void>,
  folders?: string[],
): Promise<Omit<PhaseRecord, 'inputs'>> {
  const { tree, state, context } = session;
  if (context.dryRun) return work().then(() => ({}));
  const beat = (): void => writeFileSync(workPath(tree.root, 'heartbeat'), '');
  const before = inventoryOf(session).listing;
  state.running = phase;
  beat();
  save(session);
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
  const { state, context } = session;
  const stamp = state.phases.configure?.stamp;
  // A configure that a dry run only planned has no stamp.
  return stamp === undefined ? context.dryRun : stamp === stampOfPhase(session, 'configure');
}

function restoreStep(session: Session, phase: Phase, snapshot: Snapshot): Step {
  const { tree, state } = session;
  const restore = async (): Promise<void> => {
    // Claimed first, because no heartbeat is written while we copy.
    for (const { path } of snapshot.items) if (!state.files[path]) state.outputs[path] = phase;
    save(session);
    restoreSnapshot(session.context.cache, snapshot, tree.root);
  };
  const work = [{ describe: 'restore', perform: restore }];
  return { id: `restore-${phase}`, title: `Restore the result of ${phase} from the cache`, work };
}

/**
 * Brings a phase up to date: from the cache if that has it, and otherwise by `build`.
 * `build` is given the steps that replace its own, if there are any. `folders` are as for `tracked`.
 */
export async function runPhase(
  session: Session,
  phase: Phase,
  inputs: Inputs,
  build: (restore?: Step) => Promise<void>,
  folders?: string[],
): Promise<void> {
  const { tree, state, context } = session;
  const reason = obstacle(session, phase);
  const snapshot = reason ? undefined : await obtainSnapshot(phase, [inputs], context);
  if (!snapshot && context.progress.verbose)
    explain(context, `${phase} is not cached: ${reason ?? explainMiss(context.cache, phase, inputs)}`);
  if (snapshot && context.dryRun) note(context, `The cache holds the result of ${phase}, in place of these commands.`);

  state.phases[phase] = { inputs };
  const restore = snapshot && !context.dryRun ? restoreStep(session, phase, snapshot) : undefined;
  const outcome = await tracked(session, phase, () => build(restore), folders);
  const clean = !(reason || outcome.failed);
  state.phases[phase] = { inputs, ...outcome, clean };
  save(session);
  if (context.dryRun || !clean || snapshot) return;
  const notes = phase === 'boot' && existsSync(join(tree.root, usesFile)) ? [usesFile] : [];
  await keepSnapshot(phase, inputs, tree.root, [...outputsOf(state, phase), ...notes], context);
}
