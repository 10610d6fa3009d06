import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { explainMiss } from '../../system/cache/misses.js';
import type { Snapshot } from '../../system/cache/snapshot.js';
import { type Inputs, restoreSnapshot } from '../../system/cache/snapshot.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { walk } from '../../system/files/walk.js';
import { explain } from '../../system/report/context.js';
import type { Action, Step } from '../../system/steps/step.js';
import { buildSeparateBootstrap, completeBootstrap, planBootstrapInTree, primaryBootstrap } from '../plan/boot.js';
import { determinismArguments } from '../plan/configure.js';
import type { Setting } from '../plan/types.js';
import { bootstrapInputs, bootstrapKeys, bootstrapKind } from '../tracking/bootstrap-inputs.js';
import { perform } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { keepSnapshot, obtainSnapshot } from '../tracking/snapshots.js';
import { installedBootstrapStep } from './installed-erlang.js';
import { erlangMakeSettings } from './make-settings.js';
import { findPackagedEmulator, placePackagedEmulator, placeStartScript } from './packaged-emulator.js';
import { configureBootstrapSteps, fetchEmulatorSteps, scratchOf, usablePackage } from './prepare.js';

/** Moves the emulator that was compiled in beside the rest of the bootstrap. */
function gatherEmulator(scratch: string, build: string): void {
  const programs = join(scratch, 'bin', build);
  const wanted = walk(programs, ({ path }) => !/\.(a|jit|emu)$/.test(path)).map(({ path }) => path);
  mkdirSync(join(scratch, 'bootstrap/emulator'), { recursive: true });
  copyPaths(programs, join(scratch, 'bootstrap/emulator'), wanted);
  placeStartScript(scratch);
}

async function harvest(session: Session, inputs: Inputs, placed: string[]): Promise<void> {
  const [scratch, { root }] = [scratchOf(session), session.tree];
  const { sources } = inventoryOf(session);
  const made = walk(join(scratch, 'bootstrap'))
    .map(({ path }) => `bootstrap/${path}`)
    .filter((path) => !sources.has(path));
  // What was placed earlier may be running.
  copyPaths(
    scratch,
    root,
    made.filter((path) => !placed.includes(path)),
  );
  // Without the cache, the copy is kept so that the next build is incremental.
  if (!session.context.cache.reuse) return;
  await keepSnapshot('bootstrap', inputs, root, made, session.context);
  rmSync(scratch, { recursive: true, force: true });
}

function buildSteps(session: Session, setting: Setting, inputs: Inputs): Step[] {
  const [scratch, { context, tree }] = [scratchOf(session), session];
  const placed: string[] = [];
  const step = { id: 'bootstrap', title: 'Build the bootstrap' };
  const keep: Action = {
    describe: `copy the result to ${tree.root}/bootstrap`,
    perform: (): Promise<void> => harvest(session, inputs, placed),
  };
  const source = usablePackage(session);
  const packaged = source && findPackagedEmulator(source, context);
  if (!packaged && !(source && context.dryRun && !context.network.offline)) {
    const perform = async (): Promise<void> => gatherEmulator(scratch, setting.configuration.build);
    const gather = { describe: `copy the emulator to ${scratch}/bootstrap`, perform };
    return [{ ...step, work: [...buildSeparateBootstrap(setting, scratch), gather, keep] }];
  }
  const place: Action = {
    describe: `copy it to ${scratch}/bootstrap and ${tree.root}/bootstrap`,
    perform: async (): Promise<void> =>
      void placed.push(...[scratch, tree.root].flatMap((root) => placePackagedEmulator(packaged ?? '', root))),
  };
  // The bootstrap takes just erl_interface's headers, and erts' configure would have left out the Java code.
  const unbuilt = ['erl_interface', 'jinterface'].filter((name) => existsSync(join(tree.root, 'lib', name)));
  const skip: Action = {
    describe: `leave ${unbuilt.join(' and ')} out of ${scratch}`,
    perform: async (): Promise<void> => {
      for (const name of unbuilt) writeAtomically(join(scratch, 'lib', name, 'SKIP'), 'not needed\n');
    },
  };
  const settingsFile = join(scratch, 'make', setting.configuration.build, 'otp.mk');
  const settle: Action = {
    describe: `write ${settingsFile}, unless configure has`,
    perform: async (): Promise<void> => {
      const deterministic = determinismArguments(setting.configuration).at(-1) === '--enable-deterministic-build';
      const text = existsSync(settingsFile) ? undefined : erlangMakeSettings(tree, deterministic);
      if (text !== undefined) writeAtomically(settingsFile, Buffer.from(text, 'latin1'));
    },
  };
  return [
    { id: primaryBootstrap, title: "Take Debian's emulator for the bootstrap", work: [place] },
    { ...step, work: [skip, settle, completeBootstrap(setting, scratch), keep] },
  ];
}

/** The steps that put a working Erlang in the tree's `bootstrap` folder. */
export async function bootstrapSteps(session: Session, setting: Setting): Promise<Step[]> {
  const { context, tree } = session;
  const kind = bootstrapKind(session);
  if (kind === 'none') return [];
  if (kind === 'in-tree') return [planBootstrapInTree(setting)];
  if (kind === 'installed') return [await installedBootstrapStep(requestOf(session).bootstrap ?? '', tree)];

  const snapshot = await findBootstrap(session);
  if (snapshot) {
    const restore = async (): Promise<void> => restoreSnapshot(context.cache, snapshot, tree.root);
    const work = [{ describe: `copy it to ${tree.root}/bootstrap`, perform: restore }];
    return [{ id: 'bootstrap', title: 'Restore the bootstrap from the cache', work }];
  }
  const inputs = bootstrapInputs(session);
  if (context.progress.verbose)
    explain(context, `The bootstrap is not cached: ${explainMiss(context.cache, 'bootstrap', inputs)}`);
  await perform(session, context.dryRun || session.emulatorSought ? [] : fetchEmulatorSteps(session));
  return [...configureBootstrapSteps(session, setting), ...buildSteps(session, setting, inputs)];
}

/** The cached bootstrap that serves this tree. */
export async function findBootstrap(session: Session): Promise<Snapshot | undefined> {
  return session.context.cache.reuse ? obtainSnapshot('bootstrap', bootstrapKeys(session), session.context) : undefined;
}
