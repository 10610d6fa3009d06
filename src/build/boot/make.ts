import type { Tree } from '../../otp/tree.js';
import type { Command, Environment } from '../../system/exec/command.js';
import { InputError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';
import { perform } from '../../system/tasks/execute.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { keepConfigured } from '../configure/ensure.js';
import { targetMake, uneditedVariable } from '../plan/make.js';
import type { Setting, Size } from '../plan/types.js';
import { settingOf } from '../speed/accelerate.js';
import { withCompileServer } from '../speed/compile-server.js';
import { isUnedited } from '../tracking/bootstrap-inputs.js';
import { runInTree, tracked } from '../tracking/phase.js';
import { requestOf, type Session, save } from '../tracking/session.js';
import { ensureBuilt } from './ensure.js';

/** A built tree, and how to run make in it. */
export interface Built {
  tree: Tree;
  conf: Conf;
  make: (args: string[], cwd?: string) => Command;
  env: Environment;
}

/** Brings a tree that has been booted up to date, by default for the size it has. Gives that size. */
export async function requireBooted(session: Session, wanted?: Size): Promise<Size> {
  requestOf(session);
  const booted = session.state.phases.boot?.goal;
  if (booted === undefined || booted === 'emulator') {
    const hint = `run \`otp-cross boot -${wanted?.[0] ?? 'a'}\` first`;
    throw new InputError(`${session.tree.root} has not been built`, { hint });
  }
  await keepConfigured(session);
  await ensureBuilt(session, wanted ?? booted, false);
  return wanted ?? booted;
}

/** Runs further steps in a tree that is built, and up to date, for `size`. What they make there counts as boot's. */
export async function inBuiltTree(session: Session, size: Size, plan: (built: Built) => Step[]): Promise<void> {
  const { tree, state, context } = session;
  const variables = isUnedited(session) ? [uneditedVariable] : [];
  const runSteps = (setting: Setting): Promise<void> => {
    const make = (args: string[], cwd: string = tree.root): Command => ({
      ...targetMake(setting, size, [...variables, ...args]),
      cwd,
    });
    return runInTree(session, plan({ tree, conf: requestOf(session).conf, make, env: make([]).env ?? {} }));
  };
  const run = async (): Promise<void> => {
    const outcome = await tracked(session, 'boot', () => withCompileServer(session, runSteps));
    if (state.phases.boot && !state.phases.boot.failed) Object.assign(state.phases.boot, outcome);
    save(session);
  };
  await perform({ title: 'Run make', run, rehearse: () => runSteps(settingOf(session)) }, context);
}

/** The same in a tree that has been booted, first bringing it up to date for the size that it has. */
export async function afterBoot(session: Session, plan: (built: Built) => Step[]): Promise<void> {
  await inBuiltTree(session, await requireBooted(session), plan);
}
