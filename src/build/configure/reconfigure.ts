import { existsSync } from 'node:fs';
import { cachePath } from '../../system/cache/location.js';
import { snapshotKey } from '../../system/cache/snapshot.js';
import { configureBootstrapSteps } from '../bootstrap/steps.js';
import { planConfigure } from '../plan/configure.js';
import { settingOf } from '../speed/accelerate.js';
import { bootstrapInputs, bootstrapKind } from '../tracking/bootstrap-inputs.js';
import { configureInputs } from '../tracking/inputs.js';
import { discardOutputs, outdateStrays } from '../tracking/outputs.js';
import { perform, runPhase } from '../tracking/phase.js';
import { inventoryOf, type Session, save } from '../tracking/session.js';

/** Takes every earlier result out of the tree, and configures it for its request. */
export async function reconfigure(session: Session): Promise<void> {
  const { tree, state, context } = session;
  state.phases = {};
  state.root = tree.root;
  if (context.dryRun) state.outputs = {};
  else {
    save(session);
    discardOutputs(tree.root, state, () => true);
    session.inventory = undefined;
    outdateStrays(tree.root, inventoryOf(session).strays);
    session.inventory = undefined;
  }

  const setting = await settingOf(session);
  const kind = bootstrapKind(session);
  const isCached = (): boolean =>
    context.cache.reuse &&
    existsSync(cachePath(context.cache, 'steps', snapshotKey('bootstrap', bootstrapInputs(session))));
  const beside = kind === 'separate' && !isCached() ? configureBootstrapSteps(session, setting) : [];
  await runPhase(session, 'configure', configureInputs(session), (restore) =>
    perform(session, restore ? [restore] : [...planConfigure(setting, kind === 'in-tree'), ...beside]),
  );
}
