// The steps that ready a bootstrap's private copy of the tree. They can run beside the target's configure.

import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageOf } from '../../otp/packaged.js';
import { snapshotKey } from '../../system/cache/snapshot.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import type { Action, Step } from '../../system/steps/step.js';
import { configureSeparateBootstrap } from '../plan/configure.js';
import type { Setting } from '../plan/types.js';
import { bootstrapInputs, isNeeded, unpatchedSources } from '../tracking/bootstrap-inputs.js';
import { inventoryOf, type Session } from '../tracking/session.js';
import { workPath } from '../tracking/state.js';
import { erlangMakeSettings, scriptsForC } from './make-settings.js';
import { fetchPackagedEmulator, findPackagedEmulator } from './packaged-emulator.js';

const fetchEmulator: string = 'fetch-emulator';

export function scratchOf({ tree }: Session): string {
  return workPath(tree.root, 'bootstrap');
}

/** The Debian package whose emulator the bootstrap can take. `--no-cache` builds everything from source. */
export function usablePackage(session: Session): ReturnType<typeof packageOf> {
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
  const folders = Object.keys(session.state.files).filter((path) => listing.get(path)?.kind === 'folder');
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
