import type { Inputs } from '../../system/cache/snapshot.js';
import { bootstrapSteps } from '../bootstrap/steps.js';
import { planBoot, planEmulator } from '../plan/boot.js';
import type { Size } from '../plan/types.js';
import { usesCcache, withCompileServer } from '../speed/accelerate.js';
import { applicationSet, erlangHeaders, erlangSources, otherSources } from '../tracking/inputs.js';
import { discardOutputs, outdateStrays } from '../tracking/outputs.js';
import { perform, runPhase } from '../tracking/phase.js';
import { inventoryOf, type Session, save } from '../tracking/session.js';
import type { Goal } from './goals.js';

/**
 * OTP's makefiles miss many dependencies, so a changed input takes out all that it could affect, and the caches
 * bring back what it did not. Without the caches that would be too slow, and make decides where it can.
 */
function discardStale(session: Session, changes: string[], failed: boolean): void {
  const { tree, state, context } = session;
  const sourcesOnly = changes.every((name) =>
    [erlangSources, erlangHeaders, otherSources, applicationSet].includes(name),
  );
  const everything = !sourcesOnly || (usesCcache(session) && (failed || changes.includes(otherSources)));
  const beams = changes.includes(erlangHeaders) || (context.cache.reuse && changes.includes(erlangSources));
  if (!everything && !beams) return;
  const isBeam = (path: string): boolean => path.endsWith('.beam') && !path.startsWith('bootstrap/');
  const { strays, prebuilt } = inventoryOf(session);
  outdateStrays(tree.root, [...strays.filter((path) => everything || isBeam(path)), ...(beams ? prebuilt : [])]);
  discardOutputs(tree.root, state, (path, phase) => phase === 'boot' && (everything || isBeam(path)));
  session.inventory = undefined;
}

/** `changes` names the inputs that differ from those of the last boot. */
export async function rebuild(session: Session, goal: Goal, inputs: Inputs, changes: string[]): Promise<void> {
  const record = session.state.phases.boot;
  if (record && !session.context.dryRun) {
    discardStale(session, changes, record.failed === true);
    save(session);
  }

  const size: Size = goal === 'emulator' ? 'small' : goal;
  await runPhase(session, 'boot', inputs, async (restore) => {
    if (restore) return perform(session, [restore]);
    await withCompileServer(session, async (setting) => {
      const plan = goal === 'emulator' ? planEmulator : planBoot;
      await perform(session, plan(setting, size, await bootstrapSteps(session, setting)));
    });
  });
}
