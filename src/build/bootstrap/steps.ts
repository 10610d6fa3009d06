import { note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';
import { planBoot, planBootstrapInTree, planEmulator, planPrebuilt } from '../plan/boot.js';
import { type Goal, type Setting, sizeOf } from '../plan/types.js';
import { bootstrapKind, isUnedited } from '../tracking/bootstrap-inputs.js';
import { runInTree } from '../tracking/phase.js';
import { requestOf, type Session } from '../tracking/session.js';
import { installedBootstrapStep } from './installed-erlang.js';
import { buildSteps, configureSteps, restoreStep } from './separate.js';
import { emulatorToolsStep, useTargetEmulator } from './target-emulator.js';

/** What can be done for the bootstrap beside the target's configure. */
export async function prepareBootstrapSteps(session: Session): Promise<Step[]> {
  return bootstrapKind(session) === 'separate' && !(await restoreStep(session)) ? configureSteps(session) : [];
}

async function separateSteps(session: Session, setting: Setting): Promise<Step[]> {
  const restore = await restoreStep(session);
  return restore ? [restore] : [...(await configureSteps(session)), ...(await buildSteps(session, setting))];
}

/** Only a trial tells whether this machine can run the target's emulator. */
function prebuiltStep(session: Session, setting: Setting): Step {
  const perform = (): Promise<void> =>
    useTargetEmulator(session).catch(async (error) => {
      if (!(error instanceof InputError || error instanceof StepError)) throw error;
      session.context.signal.throwIfAborted();
      note(session.context, `A bootstrap is built, as the target's emulator does not run here: ${error.message}`);
      await runInTree(session, await separateSteps(session, setting));
    });
  const describe = `copy it and the tarball's beams to ${session.tree.root}/bootstrap, to be run natively or under QEMU`;
  return { id: 'start-emulator', title: "Start the target's emulator", work: [{ describe, perform }] };
}

/** All of a boot's steps, with those that put a working Erlang in the tree's `bootstrap` folder. */
export async function bootSteps(session: Session, setting: Setting, goal: Goal): Promise<Step[]> {
  const after = (bootstrap: Step[]): Step[] =>
    (goal === 'emulator' ? planEmulator : planBoot)(setting, sizeOf(goal), bootstrap);
  switch (bootstrapKind(session)) {
    case 'none':
      return after([]);
    case 'installed':
      return after([await installedBootstrapStep(requestOf(session).bootstrap ?? '', session.tree)]);
    case 'in-tree':
      return after([planBootstrapInTree(setting)]);
    case 'separate':
      return after(await separateSteps(session, setting));
    case 'prebuilt':
      return planPrebuilt(
        setting,
        goal,
        emulatorToolsStep(setting),
        prebuiltStep(session, setting),
        isUnedited(session),
      );
  }
}
