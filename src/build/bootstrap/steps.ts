import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageOf } from '../../otp/packaged.js';
import { explainMiss } from '../../system/cache/misses.js';
import type { Snapshot } from '../../system/cache/snapshot.js';
import { type Inputs, restoreSnapshot, snapshotKey } from '../../system/cache/snapshot.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { walk } from '../../system/files/walk.js';
import { explain } from '../../system/report/context.js';
import type { Action, Step } from '../../system/steps/step.js';
import { buildSeparateBootstrap, completeBootstrap, planBootstrapInTree, primaryBootstrap } from '../plan/boot.js';
import { configureSeparateBootstrap, determinismArguments } from '../plan/configure.js';
import type { Setting } from '../plan/types.js';
import {
  bootstrapInputs,
  bootstrapKind,
  isNeeded,
  unpatchedSources,
  usableBootstraps,
} from '../tracking/bootstrap-inputs.js';
import { perform } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { keepSnapshot, obtainSnapshot } from '../tracking/snapshots.js';
import { workPath } from '../tracking/state.js';
import { installedBootstrapStep } from './installed-erlang.js';
import { erlangMakeSettings, scriptsForC } from './make-settings.js';
import {
  fetchPackagedEmulator,
  findPackagedEmulator,
  placePackagedEmulator,
  placeStartScript,
} from './packaged-emulator.js';

const fetchEmulator: string = 'fetch-emulator';

function scratchOf({ tree }: Session): string {
  return workPath(tree.root, 'bootstrap');
}

/** The Debian package whose emulator the bootstrap can take. `--no-cache` builds everything from source. */
function usablePackage(session: Session): ReturnType<typeof packageOf> {
  const { tree, abilities, context } = session;
  const usable = context.cache.reuse && abilities.bootstrapGoals.length > 0;
  return usable ? packageOf(tree.root, unpatchedSources(session)) : undefined;
}

/** Fetches Debian's emulator for the bootstrap, where that is of this very source. */
export function fetchEmulatorSteps(session: Session): Step[] {
  const { context } = session;
  const source = usablePackage(session);
  if (!source || context.network.offline || findPackagedEmulator(source, context)) return [];
  session.emulatorSought = true;
  const fetch = (): Promise<void> => fetchPackagedEmulator(source, session.tree.root, context);
  const work = [{ describe: `unpack erlang-base ${source.version} into the cache`, perform: fetch }];
  return [{ id: fetchEmulator, title: "Fetch Debian's emulator for the bootstrap", needs: [], work }];
}

/** Configures a private copy of the tree for the build machine, unless that has been done. It waits for Debian's emulator. */
export function configureBootstrapSteps(session: Session, setting: Setting): Step[] {
  const { tree, context } = session;
  const [root, key] = [scratchOf(session), snapshotKey('bootstrap', bootstrapInputs(session))];
  const marker = join(root, '.configured');
  if (session.bootstrapPlanned) return [];
  session.bootstrapPlanned = context.dryRun;
  const source = erlangMakeSettings(tree, false) === undefined ? undefined : usablePackage(session);
  const needsC = (): boolean => !(source && findPackagedEmulator(source, context));
  const marked = existsSync(marker) && readFileSync(marker, 'utf8') === `${root} ${key}`;
  const lacksC = scriptsForC.some((path) => existsSync(join(tree.root, path)) && !existsSync(join(root, path)));
  if (marked && !(lacksC && needsC())) return [];
  const { sources, prebuilt, listing } = inventoryOf(session);
  const folders = Object.keys(session.state.files).filter((path) => listing.get(path)?.isDirectory());
  const copy: Action = {
    describe: `copy the bootstrap's sources to ${root}`,
    perform: async (): Promise<void> => {
      rmSync(root, { recursive: true, force: true });
      const leftOut = needsC() ? [] : scriptsForC;
      const paths = [...folders, ...sources.keys(), ...prebuilt].filter(
        (path) => isNeeded(path) && !leftOut.includes(path),
      );
      copyPaths(tree.root, root, paths);
    },
  };
  const mark: Action = {
    describe: 'note that the copy is configured',
    perform: async (): Promise<void> => writeAtomically(marker, `${root} ${key}`),
  };
  const work = [copy, configureSeparateBootstrap(setting, root), mark];
  return [{ id: 'configure-bootstrap', title: 'Configure the bootstrap', needs: [fetchEmulator], work }];
}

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
  return session.context.cache.reuse
    ? obtainSnapshot('bootstrap', usableBootstraps(session), session.context)
    : undefined;
}
