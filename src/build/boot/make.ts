import type { Conf } from '../conf/types.js';
import { InputError } from '../errors.js';
import type { Command, Environment } from '../exec/command.js';
import type { Step } from '../exec/step.js';
import type { Tree } from '../otp/tree.js';
import { targetMake } from '../plan/make.js';
import { withCompileServer } from './accelerate.js';
import { ensureBuilt } from './boot.js';
import { applicationSet } from './inputs.js';
import { perform, tracked } from './phase.js';
import { requestOf, type Session, save, type TreeOptions, withSession } from './session.js';
import type { Size } from './types.js';

/** A built tree, and how to run make in it. */
export interface Built {
  tree: Tree;
  conf: Conf;
  make: (args: string[], cwd?: string) => Command;
  env: Environment;
}

/** Runs further steps in a tree that has been booted, first bringing it up to date. By default for the size it has. */
export async function afterBoot(
  session: Session,
  wanted: Size | undefined,
  plan: (built: Built) => Step[],
): Promise<void> {
  const { tree, state, options } = session;
  const { conf } = requestOf(session);
  const booted = state.phases.boot?.inputs[applicationSet] as Size | 'emulator' | undefined;
  if (booted === undefined || booted === 'emulator') {
    const flag = wanted ? ` -${wanted[0]}` : ' -a';
    throw new InputError(`${tree.root} has not been built`, { hint: `run \`otp-cross boot${flag}\` first` });
  }
  const size = wanted ?? booted;
  if (!options.dryRun) await ensureBuilt(session, size);

  const outcome = await tracked(session, 'boot', () =>
    withCompileServer(session, (setting) => {
      const make = (args: string[], cwd: string = tree.root): Command => ({ ...targetMake(setting, size, args), cwd });
      return perform(session, plan({ tree, conf, make, env: make([]).env ?? {} }));
    }),
  );
  if (state.phases.boot && !state.phases.boot.failed) Object.assign(state.phases.boot, outcome);
  save(session);
}

export function runMake(options: TreeOptions, plan: (built: Built) => Step[]): Promise<void> {
  return withSession(options, false, (session) => afterBoot(session, undefined, plan));
}
