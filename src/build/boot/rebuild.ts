import type { Inputs } from '../../system/cache/snapshot.js';
import { snapshotKey } from '../../system/cache/snapshot.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { bootstrapSteps } from '../bootstrap/steps.js';
import { planBoot, planEmulator, planRepair } from '../plan/boot.js';
import type { Size } from '../plan/types.js';
import { usesCcache } from '../speed/accelerate.js';
import { withCompileServer } from '../speed/compile-server.js';
import { forgetHeaderList } from '../speed/hidden-headers.js';
import { affectsBootstrap, onlyRunsCompiler } from '../tracking/bootstrap-inputs.js';
import { editsSince, recordSources } from '../tracking/edits.js';
import { applicationSet, erlangHeaders, erlangSources, otherSources } from '../tracking/inputs.js';
import { outputsOf, stampOfOutputs } from '../tracking/inventory.js';
import { discardOutputs, outdateStrays } from '../tracking/outputs.js';
import { perform, runPhase } from '../tracking/phase.js';
import { inventoryOf, type Session, save } from '../tracking/session.js';
import type { PhaseRecord, Repair } from '../tracking/state.js';
import { workPath } from '../tracking/state.js';
import { writeUses } from '../tracking/uses.js';
import type { Goal } from './goals.js';
import { mentionedCFiles } from './mentions.js';
import { repairFor } from './repair.js';

const sourceInputs: string[] = [erlangSources, erlangHeaders, otherSources];

/** All that compiling and linking the emulator touch in a tree. */
const emulatorFolders: string[] = ['bin', 'erts'];

/**
 * OTP's makefiles miss many dependencies, so a changed input takes out all that it could affect, and the caches
 * bring back what it did not. Without the caches that would be too slow, and make decides where it can.
 */
function discardStale(session: Session, changes: string[], edited: string[] | undefined, failed: boolean): void {
  const { tree, state, context } = session;
  // The bootstrap's applications generate parsers, ASN.1 codecs and MIBs, which their makefiles do not connect with them.
  const newGenerators = edited ? edited.some(affectsBootstrap) : changes.some((name) => sourceInputs.includes(name));
  const everything =
    !changes.every((name) => [...sourceInputs, applicationSet].includes(name)) ||
    (usesCcache(session) && (failed || newGenerators || changes.includes(otherSources)));
  const beams = changes.includes(erlangHeaders) || (context.cache.reuse && changes.includes(erlangSources));
  if (!everything && !beams) return;
  const isBeam = (path: string): boolean => path.endsWith('.beam') && !path.startsWith('bootstrap/');
  const { strays, prebuilt } = inventoryOf(session);
  outdateStrays(tree.root, [...strays.filter((path) => everything || isBeam(path)), ...(beams ? prebuilt : [])]);
  discardOutputs(tree.root, state, (path, phase) => phase === 'boot' && (everything || isBeam(path)));
  session.inventory = undefined;
}

/** Removes stale outputs. Returns a repair if the last boot's outputs are intact and the edits reach only a few of them. */
function prepare(session: Session, record: PhaseRecord, changes: string[]): Repair | undefined {
  const { tree, state } = session;
  const edits = editsSince(session, record.inputs);
  for (const [path, before] of edits ?? []) {
    if (before && onlyRunsCompiler(path)) state.edited = { [path]: before, ...state.edited };
  }
  const edited = edits && [...edits.keys()];
  const { stamp, repair: earlier } = record.unfinished ?? { stamp: record.stamp, repair: undefined };
  const whole = !record.failed && stamp === stampOfOutputs(inventoryOf(session).listing, state, 'boot');
  const small = whole && usesCcache(session) && changes.every((name) => sourceInputs.includes(name));
  const repair = small && edited && ![...edits.values()].includes('') ? repairFor(session, edited, earlier) : undefined;
  if (repair) discardOutputs(tree.root, state, (path) => repair.stale.includes(path));
  else discardStale(session, changes, edited, record.failed === true || earlier !== undefined);
  return repair;
}

/** Rebuilds only what the repair names. If that fails, as on a syntax error, the next boot repeats it and needs no more. */
async function runRepair(session: Session, before: Inputs, inputs: Inputs, size: Size, repair: Repair): Promise<void> {
  const { tree, state } = session;
  // The tree keeps all that it had, whatever this command asks for.
  const reached = { ...inputs, [applicationSet]: before[applicationSet] ?? size };
  const { sources } = inventoryOf(session);
  const noRules = workPath(tree.root, 'no-rules.mk');
  writeAtomically(noRules, '');
  const build = async (): Promise<void> => {
    await withCompileServer(session, (setting) =>
      perform(session, planRepair(setting, size, repair.applications, repair.stale, noRules)),
    );
  };
  try {
    await runPhase(session, 'boot', reached, build, repair.applications.length === 0 ? emulatorFolders : undefined);
  } catch (error) {
    const stamp = stampOfOutputs(inventoryOf(session).listing, state, 'boot');
    state.phases.boot = { inputs: before, unfinished: { stamp, repair } };
    save(session);
    throw error;
  }
  recordSources(tree.root, sources, reached);
}

/** `changes` names the inputs that differ from those of the last boot. */
export async function rebuild(session: Session, goal: Goal, inputs: Inputs, changes: string[]): Promise<void> {
  const { tree, state, context } = session;
  const size: Size = goal === 'emulator' ? 'small' : goal;
  const record = state.phases.boot;
  const repair = record && !context.dryRun ? prepare(session, record, changes) : undefined;
  if (record && repair) return runRepair(session, record.inputs, inputs, size, repair);

  const fromNothing = outputsOf(state, 'boot').length === 0;
  if (!context.dryRun) {
    if (fromNothing) writeUses(tree.root, undefined);
    forgetHeaderList(tree.root);
    recordSources(tree.root, inventoryOf(session).sources, inputs);
    save(session);
  }
  await runPhase(session, 'boot', inputs, async (restore) => {
    if (restore) return perform(session, [restore]);
    if (fromNothing && !context.dryRun && inventoryOf(session).strays.length === 0) writeUses(tree.root, []);
    // This search is cached, so doing it now keeps the rebuild after the first edit quick.
    if (fromNothing && !context.dryRun && usesCcache(session)) mentionedCFiles(session);
    // Another conf of the same sources has the same modules.
    const modules = snapshotKey('modules', {
      erl: inputs[erlangSources] ?? '',
      hrl: inputs[erlangHeaders] ?? '',
      goal,
    });
    const remote = fromNothing && context.network.remote ? await import('../../system/remote/entries.js') : undefined;
    await remote?.pullEntries(modules, 'the compiled modules', context);
    const keys = await withCompileServer(session, async (setting) => {
      const plan = goal === 'emulator' ? planEmulator : planBoot;
      await perform(session, plan(setting, size, await bootstrapSteps(session, setting)));
    });
    if (keys.length > 0) await remote?.pushEntries(modules, 'beams', keys, context);
  });
}
