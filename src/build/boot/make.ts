import type { Tree } from '../../otp/tree.js';
import type { Command, Environment } from '../../system/exec/command.js';
import { InputError } from '../../system/report/errors.js';
import type { Step } from '../../system/steps/step.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { updateSurvey } from '../configure/ensure.js';
import { targetMake } from '../plan/make.js';
import type { Size } from '../plan/types.js';
import { withCompileServer } from '../speed/compile-server.js';
import { applicationSet } from '../tracking/inputs.js';
import { perform, tracked } from '../tracking/phase.js';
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
export async function requireBooted(session: Session, wanted: Size | undefined): Promise<Size> {
  const { tree, state, context } = session;
  requestOf(session);
  const booted = state.phases.boot?.inputs[applicationSet] as Size | 'emulator' | undefined;
  if (booted === undefined || booted === 'emulator') {
    const flag = wanted ? ` -${wanted[0]}` : ' -a';
    throw new InputError(`${tree.root} has not been built`, { hint: `run \`otp-cross boot${flag}\` first` });
  }
  const size = wanted ?? booted;
  await (context.dryRun ? updateSurvey(session) : ensureBuilt(session, size));
  return size;
}

/** Runs further steps in a tree that is built, and up to date, for `size`. */
export async function inBuiltTree(session: Session, size: Size, plan: (built: Built) => Step[]): Promise<void> {
  const { tree, state } = session;
  const { conf } = requestOf(session);
  const outcome = await tracked(session, 'boot', async () => {
    await withCompileServer(session, (setting) => {
      const make = (args: string[], cwd: string = tree.root): Command => ({ ...targetMake(setting, size, args), cwd });
      return perform(session, plan({ tree, conf, make, env: make([]).env ?? {} }));
    });
  });
  if (state.phases.boot && !state.phases.boot.failed) Object.assign(state.phases.boot, outcome);
  save(session);
}

/** Runs further steps in a tree that has been booted, first bringing it up to date. By default for the size it has. */
export async function afterBoot(
  session: Session,
  wanted: Size | undefined,
  plan: (built: Built) => Step[],
): Promise<void> {
  await inBuiltTree(session, await requireBooted(session, wanted), plan);
}
