import { configureBootstrapSteps, fetchEmulatorSteps, findBootstrap } from '../bootstrap/steps.js';
import { planConfigure } from '../plan/configure.js';
import { settingOf } from '../speed/accelerate.js';
import { bootstrapKind } from '../tracking/bootstrap-inputs.js';
import { configureInputs } from '../tracking/inputs.js';
import { narrowInputs } from '../tracking/narrowed.js';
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
  const whole = configureInputs(session);
  const inputs = narrowInputs(session, whole);
  await runPhase(session, 'configure', [inputs, whole], async (restore) => {
    if (restore) return perform(session, [restore]);
    const needsBootstrap = kind === 'separate' && !(await findBootstrap(session));
    const beside = needsBootstrap ? [...configureBootstrapSteps(session, setting), ...fetchEmulatorSteps(session)] : [];
    await perform(session, [...planConfigure(setting, kind === 'in-tree'), ...beside]);
  });
  if (state.phases.configure?.inputs === inputs) state.phases.configure.whole = whole;
  save(session);
}
