import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { explainMiss } from '../../system/cache/misses.js';
import { findSnapshot, type Inputs, restoreSnapshot, saveSnapshot, snapshotKey } from '../../system/cache/snapshot.js';
import { assetPath } from '../../system/files/assets.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { walk } from '../../system/files/walk.js';
import { explain } from '../../system/report/context.js';
import type { Action, Step } from '../../system/steps/step.js';
import { buildSeparateBootstrap, planBootstrapInTree } from '../plan/boot.js';
import { configureSeparateBootstrap } from '../plan/configure.js';
import type { Setting } from '../plan/types.js';
import { bootstrapInputs, bootstrapKind, isNeeded } from '../tracking/bootstrap-inputs.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { workPath } from '../tracking/state.js';
import { installedBootstrapStep } from './installed-erlang.js';

function scratchOf({ tree }: Session): string {
  return workPath(tree.root, 'bootstrap');
}

/** Configures a private copy of the tree for the build machine, unless that has been done. */
export function configureBootstrapSteps(session: Session, setting: Setting): Step[] {
  const [root, key] = [scratchOf(session), snapshotKey('bootstrap', bootstrapInputs(session))];
  const marker = join(root, '.configured');
  if (session.bootstrapPlanned) return [];
  session.bootstrapPlanned = session.context.dryRun;
  if (existsSync(marker) && readFileSync(marker, 'utf8') === `${root} ${key}`) return [];
  const { sources, prebuilt, listing } = inventoryOf(session);
  const folders = Object.keys(session.state.files).filter((path) => listing.get(path)?.isDirectory());
  const copy: Action = {
    describe: `copy the bootstrap's sources to ${root}`,
    perform: async (): Promise<void> => {
      rmSync(root, { recursive: true, force: true });
      copyPaths(session.tree.root, root, [...folders, ...sources.keys(), ...prebuilt].filter(isNeeded));
    },
  };
  const mark: Action = {
    describe: 'note that the copy is configured',
    perform: async (): Promise<void> => writeAtomically(marker, `${root} ${key}`),
  };
  const work = [copy, configureSeparateBootstrap(setting, root), mark];
  return [{ id: 'configure-bootstrap', title: 'Configure the bootstrap', needs: [], work }];
}

/** Moves the emulator in beside the rest, and gives it a start script that works wherever the folder is. */
function harvest(session: Session, inputs: Inputs): void {
  const [scratch, { root }] = [scratchOf(session), session.tree];
  const programs = join(scratch, 'bin', requestOf(session).configuration.build);
  const wanted = walk(programs, ({ path }) => !/\.(a|jit|emu)$/.test(path)).map(({ path }) => path);
  mkdirSync(join(scratch, 'bootstrap/emulator'), { recursive: true });
  copyPaths(programs, join(scratch, 'bootstrap/emulator'), wanted);
  writeAtomically(
    join(scratch, 'bootstrap/bin/erl'),
    readFileSync(assetPath('templates/erlc/bootstrap-erl.sh')),
    0o755,
  );

  const { sources } = inventoryOf(session);
  const made = walk(join(scratch, 'bootstrap'))
    .map(({ path }) => `bootstrap/${path}`)
    .filter((path) => !sources.has(path));
  copyPaths(scratch, root, made);
  // Without the cache, the copy is kept so that the next build is incremental.
  if (!session.context.cache.reuse) return;
  saveSnapshot(session.context.cache, 'bootstrap', inputs, root, made);
  rmSync(scratch, { recursive: true, force: true });
}

/** The steps that put a working Erlang in the tree's `bootstrap` folder. */
export async function bootstrapSteps(session: Session, setting: Setting): Promise<Step[]> {
  const { context, tree } = session;
  const kind = bootstrapKind(session);
  if (kind === 'none') return [];
  if (kind === 'in-tree') return [planBootstrapInTree(setting)];
  if (kind === 'installed') return [await installedBootstrapStep(requestOf(session).bootstrap ?? '', tree)];

  const inputs = bootstrapInputs(session);
  const snapshot = !context.cache.reuse ? undefined : findSnapshot(context.cache, 'bootstrap', inputs);
  if (snapshot) {
    const perform = async (): Promise<void> => restoreSnapshot(context.cache, snapshot, tree.root);
    const work = [{ describe: `copy it to ${tree.root}/bootstrap`, perform }];
    return [{ id: 'bootstrap', title: 'Restore the bootstrap from the cache', work }];
  }
  if (context.progress.verbose)
    explain(context, `The bootstrap is not cached: ${explainMiss(context.cache, 'bootstrap', inputs)}`);
  const keep: Action = {
    describe: `copy the result to ${tree.root}/bootstrap`,
    perform: async (): Promise<void> => harvest(session, inputs),
  };
  const work = [...buildSeparateBootstrap(setting, scratchOf(session)), keep];
  return [...configureBootstrapSteps(session, setting), { id: 'bootstrap', title: 'Build the bootstrap', work }];
}
