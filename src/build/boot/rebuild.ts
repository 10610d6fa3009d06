import { pullEntries, pushEntries } from '../../system/remote/entries.js';
import { type Fingerprint, keyOf } from '../../system/tasks/fingerprint.js';
import { bootSteps } from '../bootstrap/steps.js';
import { planRepair } from '../plan/boot.js';
import { type Goal, sizeOf } from '../plan/types.js';
import { usesCcache } from '../speed/accelerate.js';
import { withCompileServer } from '../speed/compile-server.js';
import { forgetHeaderList } from '../speed/hidden-headers.js';
import { affectsBootstrap, onlyRunsCompiler } from '../tracking/bootstrap-inputs.js';
import { erlangHeaders, erlangSources, otherSources } from '../tracking/inputs.js';
import { outputsOf } from '../tracking/inventory.js';
import { discardOutputs, outdate } from '../tracking/outputs.js';
import { runInTree, runPhase } from '../tracking/phase.js';
import { inventoryOf, type Session, save, stampOfPhase } from '../tracking/session.js';
import type { PhaseRecord, Repair } from '../tracking/state.js';
import { writeUses } from '../tracking/uses.js';
import { repairFor } from './repair.js';

/** The inputs that differ from those of the last boot, each with its files that do. */
export type Changes = Map<string, string[]>;

export const moreApplications: string = 'the set of applications';

const sourceInputs: string[] = [erlangSources, erlangHeaders, otherSources];

/** All that compiling and linking the emulator touch in a tree. */
const emulatorFolders: string[] = ['bin', 'erts'];

/**
 * OTP's makefiles miss many dependencies, so a changed input takes out all that it could affect, and the caches
 * bring back what it did not. Without the caches that would be too slow, and make decides where it can.
 */
function discardStale(session: Session, changes: Changes, edited: string[], failed: boolean): void {
  const { tree, state, context } = session;
  // The bootstrap's applications generate parsers, ASN.1 codecs and MIBs, which their makefiles do not connect with them.
  const everything =
    ![...changes.keys()].every((name) => [...sourceInputs, moreApplications].includes(name)) ||
    (usesCcache(session) && (failed || edited.some(affectsBootstrap) || changes.has(otherSources)));
  const beams = changes.has(erlangHeaders) || (context.cache.reuse && changes.has(erlangSources));
  if (!everything && !beams) return;
  const isBeam = (path: string): boolean => path.endsWith('.beam') && !path.startsWith('bootstrap/');
  const { strays, prebuilt } = inventoryOf(session);
  outdate(tree.root, [...strays.filter((path) => everything || isBeam(path)), ...(beams ? prebuilt.keys() : [])]);
  discardOutputs(tree.root, state, (path, phase) => phase === 'boot' && (everything || isBeam(path)));
}

/** Removes stale outputs. Returns a repair if the last boot's outputs are intact and the edits reach only a few of them. */
async function prepare(session: Session, record: PhaseRecord, changes: Changes): Promise<Repair | undefined> {
  const { tree, state } = session;
  const before: Record<string, string> = Object.assign({}, ...sourceInputs.map((name) => record.inputs[name]));
  const edited = sourceInputs.flatMap((name) => changes.get(name) ?? []);
  for (const path of edited.filter(onlyRunsCompiler)) {
    if (before[path]) state.edited = { [path]: before[path], ...state.edited };
  }
  const { stamp, repair: earlier } = record.unfinished ?? { stamp: record.stamp, repair: undefined };
  const intact = !record.failed && stamp === stampOfPhase(session, 'boot');
  const onlyEdits =
    [...changes.keys()].every((name) => sourceInputs.includes(name)) && edited.every((path) => before[path]);
  const repair = intact && onlyEdits && usesCcache(session) ? await repairFor(session, edited, earlier) : undefined;
  if (repair) {
    outdate(tree.root, repair.stale);
    discardOutputs(tree.root, state, (path) => repair.stale.includes(path));
  } else discardStale(session, changes, edited, record.failed === true || earlier !== undefined);
  session.inventory = undefined;
  return repair;
}

/** Rebuilds only what the repair names. If that fails, as on a syntax error, the next boot repeats it and needs no more. */
async function runRepair(session: Session, before: PhaseRecord, inputs: Fingerprint, repair: Repair): Promise<void> {
  // The tree keeps all that it had, whatever this command asks for.
  const { goal = 'small' } = before;
  const build = (): Promise<unknown> =>
    withCompileServer(session, (setting) =>
      runInTree(session, planRepair(setting, sizeOf(goal), repair.applications, repair.stale)),
    );
  try {
    await runPhase(session, 'boot', { inputs, goal }, build, repair.applications[0] ? undefined : emulatorFolders);
  } catch (error) {
    const unfinished = { stamp: stampOfPhase(session, 'boot'), repair };
    session.state.phases.boot = { inputs: before.inputs, goal, unfinished };
    save(session);
    throw error;
  }
}

export async function rebuild(session: Session, goal: Goal, inputs: Fingerprint, changes: Changes): Promise<void> {
  const { tree, state, context } = session;
  const record = state.phases.boot;
  const repair = record && (await prepare(session, record, changes));
  if (record && repair) return runRepair(session, record, inputs, repair);

  const fromNothing = outputsOf(state, 'boot').length === 0;
  if (fromNothing) writeUses(tree.root, undefined);
  forgetHeaderList(tree.root);
  await runPhase(session, 'boot', { inputs, goal }, async () => {
    if (fromNothing && inventoryOf(session).strays.length === 0) writeUses(tree.root, []);
    // Another conf of the same sources has the same modules.
    const modules = `modules-${goal}-${keyOf({ erl: inputs[erlangSources] ?? {}, hrl: inputs[erlangHeaders] ?? {} })}`;
    const shared = fromNothing && context.network.remote;
    if (shared) await pullEntries(modules, 'the compiled modules', context);
    const keys = await withCompileServer(session, async (setting) =>
      runInTree(session, await bootSteps(session, setting, goal)),
    );
    if (shared && keys.length > 0) await pushEntries(modules, 'beams', keys, context);
  });
}
