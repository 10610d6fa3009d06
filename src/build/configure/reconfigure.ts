import type { Step } from '../../system/steps/step.js';
import { configureBootstrapSteps, fetchEmulatorSteps } from '../bootstrap/prepare.js';
import { findBootstrap } from '../bootstrap/steps.js';
import { asRepeated } from '../plan/ambient.js';
import { planConfigure } from '../plan/configure.js';
import { settingOf } from '../speed/accelerate.js';
import { answersFor } from '../speed/answers.js';
import { withTemporariesInMemory } from '../speed/memory-folder.js';
import { bootstrapKind } from '../tracking/bootstrap-inputs.js';
import { ambientVariables, configureInputs } from '../tracking/inputs.js';
import { narrowInputs } from '../tracking/narrowed.js';
import { discardOutputs, outdateStrays } from '../tracking/outputs.js';
import { perform, runPhase } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session, save } from '../tracking/session.js';

/** Takes every earlier result out of the tree, and configures it for its request. */
export async function reconfigure(session: Session): Promise<void> {
  const { tree, state, context } = session;
  const { configuration } = requestOf(session);
  configuration.ambient = asRepeated(configuration.ambient, ambientVariables(session));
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
  await runPhase(session, 'configure', inputs, async (restore) => {
    if (restore) return perform(session, [restore]);
    const needsBootstrap = kind === 'separate' && !(await findBootstrap(session));
    const beside = needsBootstrap ? [...fetchEmulatorSteps(session), ...configureBootstrapSteps(session, setting)] : [];
    const steps = [...planConfigure(setting, kind === 'in-tree', await answersFor(session)), ...beside];
    const run = (planned: Step[]): Promise<void> => perform(session, planned);
    // A platform's own steps may run programs that cannot see that folder.
    await (context.dryRun || setting.configuration.plans ? run(steps) : withTemporariesInMemory(steps, run));
  });
  if (state.phases.configure) state.phases.configure.whole = whole;
  save(session);
}
