// A bootstrap for the build machine is built in a private copy of the tree, so that it serves every target.

import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { walk } from '../../system/files/walk.js';
import type { Action, Step } from '../../system/steps/step.js';
import { execute } from '../../system/tasks/execute.js';
import { fingerprint, keyOf } from '../../system/tasks/fingerprint.js';
import { filesTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { buildSeparateBootstrap, completeBootstrap, primaryBootstrap } from '../plan/boot.js';
import { configureSeparateBootstrap, determinismArguments } from '../plan/configure.js';
import type { Setting } from '../plan/types.js';
import { bootstrapInputs, isNeeded, usablePackage } from '../tracking/bootstrap-inputs.js';
import { unbuiltPaths } from '../tracking/inventory.js';
import { restoring } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { bootstrapCopy } from '../tracking/state.js';
import { erlangMakeSettings, scriptsForC } from './make-settings.js';
import { packagedEmulator, placePackagedEmulator } from './packaged-emulator.js';
import { placeStartScript } from './programs.js';

/** Copies what was built in the private copy to the tree, less `placed`, which may be running, and stores it. */
function harvestTask(session: Session, placed: string[], edited?: Record<string, string>): Task {
  const [scratch, { root }] = [bootstrapCopy(session.tree.root), session.tree];
  let made: string[] = [];
  const run = async (): Promise<void> => {
    const { sources } = inventoryOf(session);
    const paths = walk(join(scratch, 'bootstrap')).map(({ path }) => `bootstrap/${path}`);
    made = paths.filter((path) => !sources.has(path));
    copyPaths(
      scratch,
      root,
      made.filter((path) => !placed.includes(path)),
    );
    // Without the cache, the copy is kept so that the next build is incremental.
    if (session.context.cache.reuse) rmSync(scratch, { recursive: true, force: true });
  };
  const [title, inputs] = ['The bootstrap is not cached', bootstrapInputs(session, edited)];
  return filesTask({ id: 'bootstrap', title, kind: 'group', inputs, refresh: true, root, run, outputs: () => made });
}

/** Restores a cached bootstrap: the tree's own, or the one from before its emulator was edited. */
export async function restoreStep(session: Session): Promise<Step | undefined> {
  const { edited } = session.state;
  const work =
    (await restoring(harvestTask(session, []), session)) ??
    (edited && (await restoring(harvestTask(session, [], edited), session)));
  return work && { id: 'bootstrap', title: 'Restore the bootstrap from the cache', work };
}

/** Configures the private copy, unless that has been done. */
export async function configureSteps(session: Session): Promise<Step[]> {
  const { tree, abilities, context } = session;
  const [root, id] = [bootstrapCopy(session.tree.root), 'configure-bootstrap'];
  const [marker, key] = [join(root, '.configured'), `${root} ${keyOf(fingerprint(bootstrapInputs(session), context))}`];
  const marked = existsSync(marker) && readFileSync(marker, 'utf8') === key;
  const lacksC = scriptsForC.some((path) => existsSync(join(tree.root, path)) && !existsSync(join(root, path)));
  if (session.started.has(id) || (marked && (!lacksC || (await packagedEmulator(session))))) return [];
  const paths = unbuiltPaths(inventoryOf(session), session.state).filter(isNeeded);
  const copy: Action = {
    describe: `${usablePackage(session) ? "fetch Debian's emulator, and " : ''}copy the bootstrap's sources to ${root}`,
    perform: async (): Promise<void> => {
      const withoutC = (await packagedEmulator(session)) && erlangMakeSettings(tree, false) !== undefined;
      rmSync(root, { recursive: true, force: true });
      copyPaths(tree.root, root, withoutC ? paths.filter((path) => !scriptsForC.includes(path)) : paths);
    },
  };
  const mark: Action = {
    describe: 'note that the copy is configured',
    perform: async (): Promise<void> => writeAtomically(marker, key),
  };
  const configure = configureSeparateBootstrap({ tree, abilities, ...requestOf(session) }, root);
  return [{ id, title: 'Configure the bootstrap', needs: [], work: [copy, configure, mark] }];
}

/** Moves the emulator that was compiled in beside the rest of the bootstrap. */
function gatherEmulator(scratch: string, build: string): void {
  const programs = join(scratch, 'bin', build);
  const wanted = walk(programs, ({ path }) => !/\.(a|jit|emu)$/.test(path)).map(({ path }) => path);
  mkdirSync(join(scratch, 'bootstrap/emulator'), { recursive: true });
  copyPaths(programs, join(scratch, 'bootstrap/emulator'), wanted);
  placeStartScript(scratch);
}

/** Builds the private copy once it is configured. */
export async function buildSteps(session: Session, setting: Setting): Promise<Step[]> {
  const [scratch, { context, tree }] = [bootstrapCopy(session.tree.root), session];
  const placed: string[] = [];
  const harvest = harvestTask(session, placed);
  const step = { id: 'bootstrap', title: 'Build the bootstrap' };
  const keep: Action = {
    describe: `copy the result to ${tree.root}/bootstrap`,
    perform: () => execute(harvest, context),
  };
  const packaged = await packagedEmulator(session);
  if (!packaged) {
    const perform = async (): Promise<void> => gatherEmulator(scratch, setting.configuration.build);
    const gather = { describe: `copy the emulator to ${scratch}/bootstrap`, perform };
    return [{ ...step, work: [...buildSeparateBootstrap(setting, scratch), gather, keep] }];
  }
  const place: Action = {
    describe: `copy it to ${scratch}/bootstrap and ${tree.root}/bootstrap`,
    perform: async (): Promise<void> =>
      void placed.push(...[scratch, tree.root].flatMap((root) => placePackagedEmulator(packaged, root))),
  };
  // The bootstrap takes just erl_interface's headers, and erts' configure would have left out the Java code.
  const unbuilt = ['erl_interface', 'jinterface'].filter((name) => existsSync(join(tree.root, 'lib', name)));
  const settingsFile = join(scratch, 'make', setting.configuration.build, 'otp.mk');
  const settle: Action = {
    describe: `leave ${unbuilt.join(' and ')} out of ${scratch}, and write ${settingsFile} unless configure has`,
    perform: async (): Promise<void> => {
      for (const name of unbuilt) writeAtomically(join(scratch, 'lib', name, 'SKIP'), 'not needed\n');
      const deterministic = determinismArguments(setting.configuration).at(-1) === '--enable-deterministic-build';
      const text = existsSync(settingsFile) ? undefined : erlangMakeSettings(tree, deterministic);
      if (text !== undefined) writeAtomically(settingsFile, Buffer.from(text, 'latin1'));
    },
  };
  return [
    { id: primaryBootstrap, title: "Take Debian's emulator for the bootstrap", work: [place] },
    { ...step, work: [settle, completeBootstrap(setting, scratch), keep] },
  ];
}
