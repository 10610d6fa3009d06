import { existsSync, lstatSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { disabledApplications } from '../../otp/disabled.js';
import { extrasOf } from '../../otp/extras.js';
import { originOf } from '../../otp/managed.js';
import type { Inputs } from '../../system/cache/snapshot.js';
import { restoreSnapshot } from '../../system/cache/snapshot.js';
import { isPartialName, partialPath } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { listFolder, walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { errorCode, InputError } from '../../system/report/errors.js';
import type { Action, Step } from '../../system/steps/step.js';
import { readSysroot, type SysrootComponent } from '../../toolchain/roots/manifest.js';
import type { Built } from '../boot/make.js';
import { inBuiltTree, requireBooted } from '../boot/make.js';
import type { Size } from '../plan/types.js';
import { isAsConfigured, perform } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { keepSnapshot, obtainSnapshot } from '../tracking/snapshots.js';
import { workPath } from '../tracking/state.js';
import { saveNotices } from './notices.js';
import type { BuildRecord } from './record.js';
import { saveBuildRecord } from './record.js';

export interface Released {
  dir: string;
  record: BuildRecord;
}

/** Moves a release to `destination`: in one step if that is new, and otherwise file by file, removing nothing. */
function mergeInto(staged: string, destination: string, context: Context): void {
  const entries = walk(staged);
  const existing = walk(destination, ({ path }) => !isPartialName(path));
  if (!lstatSync(destination, { throwIfNoEntry: false })) {
    renameSync(staged, destination);
    return;
  }
  const clash = entries.find(({ path, kind }) => {
    const there = statSync(join(destination, path), { throwIfNoEntry: false });
    return there && kind !== 'link' && there.isDirectory() !== (kind === 'folder');
  });
  if (clash) {
    throw new InputError(`${join(destination, clash.path)} is in the way of the release's ${clash.kind} of that name`, {
      hint: 'move it, or release to another folder',
    });
  }
  for (const { path, kind } of entries) {
    if (kind === 'folder') mkdirSync(join(destination, path), { recursive: true });
    else renameSync(join(staged, path), join(destination, path));
  }
  const ours = new Set(entries.map(({ path }) => path));
  const others = existing.filter(({ path, kind }) => kind !== 'folder' && !ours.has(path));
  if (others[0])
    note(context, `Kept ${others.length} files that are not part of this release, such as ${others[0].path}`);
}

/** The copy beside the destination puts the release on its file system. */
function deliver(staged: string, destination: string, context: Context): void {
  mkdirSync(dirname(destination), { recursive: true });
  const near = partialPath(existsSync(destination) ? join(destination, 'release') : destination);
  try {
    try {
      renameSync(staged, near);
    } catch (error) {
      if (errorCode(error) !== 'EXDEV') throw error;
      const paths = walk(staged).map(({ path }) => path);
      copyPaths(staged, near, paths);
    }
    mergeInto(near, destination, context);
  } finally {
    rmSync(near, { recursive: true, force: true });
  }
}

/** Where a release goes. A relative folder is relative to where the user is. */
export function releaseFolder(session: Session, dir: string | undefined): string {
  const destination = resolve(dir || join(session.tree.root, 'release', requestOf(session).configuration.target));
  if (statSync(destination, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new InputError(`${destination} is a file`, { hint: 'give a folder for the release' });
  }
  if (listFolder(destination).some(({ name }) => name === 'otp_build')) {
    throw new InputError(`${destination} is an OTP source tree`, { hint: 'give the release a folder of its own' });
  }
  return destination;
}

/** Debian takes some of jQuery out of its tarballs, and make stops at that unless Debian's patches have been applied. */
function missingFileOverrides(root: string): string[] {
  const priv = join(root, 'lib/common_test/priv');
  const scripts = listFolder(priv).flatMap(({ name }) => (/^jquery[\w.-]*\.js$/.test(name) ? name : []));
  return existsSync(priv) && !scripts.includes('jquery-latest.js') ? [`JS=${scripts.join(' ')}`] : [];
}

/** OTP's makefiles make its NIFs as shared libraries even for an emulator that has them inside. */
function dropLibraries(staged: string): Action {
  const perform = async (): Promise<void> => {
    for (const { path } of walk(staged)) if (/^lib\/[^/]+\/priv\/.*\.so$/.test(path)) rmSync(join(staged, path));
  };
  return { describe: `remove the shared libraries from ${staged}`, perform };
}

/** What the tree's sysroot holds, if that is one of ours. */
export function librariesOf(session: Session): SysrootComponent[] | undefined {
  return readSysroot(requestOf(session).conf.variables.erl_xcomp_sysroot ?? '')?.components;
}

/** What a release is made from, if the tree holds just what a clean build gives. */
export function releaseInputs(session: Session, size: Size): Inputs | undefined {
  const { state, tree } = session;
  const { inputs, clean, failed } = state.phases.boot ?? {};
  if (!clean || failed || !session.context.cache.reuse || !isAsConfigured(session)) return undefined;
  // make also copies these, which decide no build.
  const loose = extrasOf(tree).map((path) => digestOfFile(join(tree.root, path)));
  return { ...inputs, "the release's size": size, 'the files at the top': digestOf(loose.join()) };
}

/** make releases into a folder of ours, whose path it can take; the user's folder then gets only whole files. */
export async function makeRelease(session: Session, size: Size, dir: string | undefined): Promise<Released> {
  const { tree, context } = session;
  const destination = releaseFolder(session, dir);
  const staged = workPath(tree.root, 'release');
  let notices: string | undefined;
  const describe = (): BuildRecord => {
    const { conf, configuration, toolchain } = requestOf(session);
    return {
      format: 1,
      otpVersion: tree.version,
      origin: originOf(tree),
      tree: tree.root,
      size,
      conf,
      configureArgs: configuration.args,
      compiler: toolchain.version,
      libraries: librariesOf(session),
      disabled: disabledApplications(tree),
      notices,
    };
  };
  const empty: Action = {
    describe: `empty ${staged}`,
    perform: async (): Promise<void> => rmSync(staged, { recursive: true, force: true }),
  };
  const finish = async (): Promise<void> => {
    try {
      notices = saveNotices(context.cache, tree.root, [...inventoryOf(session).listing.keys()]);
      saveBuildRecord(context.cache, staged, describe());
    } catch (error) {
      note(context, `warning: the cache cannot keep how this release was built: ${(error as Error).message}`);
    }
    deliver(staged, destination, context);
  };
  const move: Action = { describe: `move the release to ${destination}`, perform: finish };
  await requireBooted(session, size);
  const key = releaseInputs(session, size);
  const snapshot = key && (await obtainSnapshot('release', [key], context));
  if (snapshot && !context.dryRun) {
    const restore = async (): Promise<void> => restoreSnapshot(context.cache, snapshot, tree.root);
    const work = [empty, { describe: 'restore', perform: restore }, move];
    await perform(session, [{ id: 'release', title: 'Release, from the cache', work }]);
    return { dir: destination, record: describe() };
  }
  const goal = [...missingFileOverrides(tree.root), `RELEASE_ROOT=${staged}`, 'release'];
  const release = (make: Built['make'], last: Action[]): Step[] => [
    {
      id: 'release',
      title: 'Release',
      work: [
        empty,
        make(goal),
        ...(requestOf(session).conf.portability?.static ? [dropLibraries(staged)] : []),
        ...last,
      ],
    },
  ];
  await inBuiltTree(session, size, ({ make }) => release(make, context.dryRun ? [move] : []));
  if (context.dryRun) return { dir: destination, record: describe() };
  if (key && !session.state.phases.boot?.failed) {
    const paths = walk(staged).map(({ path }) => relative(tree.root, join(staged, path)));
    await keepSnapshot('release', key, tree.root, paths, context);
  }
  await finish();
  return { dir: destination, record: describe() };
}
