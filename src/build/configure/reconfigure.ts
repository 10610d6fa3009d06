import { existsSync } from 'node:fs';
import { cachePath } from '../cache/location.js';
import { snapshotKey } from '../cache/snapshot.js';
import { planConfigure } from '../plan/configure.js';
import { settingOf } from './accelerate.js';
import { configureBootstrapSteps } from './bootstrap.js';
import { bootstrapInputs, bootstrapKind } from './bootstrap-inputs.js';
import { configureInputs } from './inputs.js';
import { discardOutputs, outdateStrays } from './outputs.js';
import { perform, runPhase } from './phase.js';
import { inventoryOf, type Session, save } from './session.js';

/** Takes every earlier result out of the tree, and configures it for its request. */
export async function reconfigure(session: Session): Promise<void> {
  const { tree, state, options } = session;
  state.phases = {};
  state.root = tree.root;
  if (options.dryRun) state.outputs = {};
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
    options.cache !== false && existsSync(cachePath('steps', snapshotKey('bootstrap', bootstrapInputs(session))));
  const beside = kind === 'separate' && !isCached() ? configureBootstrapSteps(session, setting) : [];
  await runPhase(session, 'configure', configureInputs(session), (restore) =>
    perform(session, restore ? [restore] : [...planConfigure(setting, kind === 'in-tree'), ...beside]),
  );
}
