import { existsSync, lstatSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { disabledApplications } from '../../otp/disabled.js';
import { extrasOf } from '../../otp/extras.js';
import { originOf } from '../../otp/managed.js';
import { isPartialName, partialPath } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { listFolder, walk } from '../../system/files/walk.js';
import { type Context, note } from '../../system/report/context.js';
import { errorCode, InputError } from '../../system/report/errors.js';
import type { Action } from '../../system/steps/step.js';
import { execute, perform, performSync } from '../../system/tasks/execute.js';
import { asInputs, type Inputs } from '../../system/tasks/fingerprint.js';
import { filesTask } from '../../system/tasks/stored.js';
import { readSysroot } from '../../toolchain/roots/manifest.js';
import { inBuiltTree } from '../boot/make.js';
import type { Size } from '../plan/types.js';
import { isAsConfigured, restoring, runInTree } from '../tracking/phase.js';
import { inventoryOf, requestOf, type Session, stampOfPhase } from '../tracking/session.js';
import { workPath } from '../tracking/state.js';
import { saveNotices } from './notices.js';
import { type BuildRecord, saveBuildRecord } from './record.js';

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

export function recordOf(session: Session, size: Size): BuildRecord {
  const { tree } = session;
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
    libraries: readSysroot(conf.variables.erl_xcomp_sysroot ?? '')?.components,
    disabled: disabledApplications(tree),
  };
}

/** Whether the tree holds just what a clean build gives, so that any other with its inputs has the same release. */
function isClean(session: Session): boolean {
  const { clean, failed } = session.state.phases.boot ?? {};
  return clean === true && !failed && isAsConfigured(session);
}

export function releaseInputs(session: Session, size: Size): Inputs {
  const { state, tree } = session;
  const stamps = isClean(session) ? [] : [stampOfPhase(session, 'configure'), stampOfPhase(session, 'boot')];
  return {
    ...asInputs(state.phases.boot?.inputs ?? {}),
    "the tree's own results": { value: stamps },
    "the release's size": { value: size },
    // make also copies these, which decide no build.
    'the files at the top': { folder: tree.root, files: extrasOf(tree) },
  };
}

/** Releases into `staged`, a folder of ours whose path make can take, or restores that from the cache. */
async function stageRelease(session: Session, size: Size, staged: string): Promise<void> {
  const { tree, state, context } = session;
  const empty: Action = {
    describe: `empty ${staged}`,
    perform: async (): Promise<void> => rmSync(staged, { recursive: true, force: true }),
  };
  const goal = [...missingFileOverrides(tree.root), `RELEASE_ROOT=${staged}`, 'release'];
  const last = requestOf(session).conf.portability?.static ? [dropLibraries(staged)] : [];
  const release = (): Promise<void> =>
    inBuiltTree(session, size, ({ make }) => [{ id: 'release', title: 'Release', work: [empty, make(goal), ...last] }]);
  const outputs = (): string[] | undefined =>
    state.phases.boot?.failed ? undefined : walk(staged).map(({ path }) => relative(tree.root, join(staged, path)));
  const run = async (): Promise<void> => {
    if (!isClean(session)) return release();
    const stored = filesTask({
      ...{ id: 'release', title: 'The release is not cached', kind: 'group', refresh: true },
      ...{ inputs: releaseInputs(session, size), root: tree.root, run: release, outputs },
    });
    const work = await restoring(stored, session);
    if (!work) return execute(stored, context);
    await runInTree(session, [{ id: 'release', title: 'Release, from the cache', work: [empty, ...work] }]);
  };
  await perform({ title: 'Release', run, rehearse: release }, context);
}

/** Releases a tree that is built, and up to date, for `size`. The user's folder gets only whole files. */
export async function makeRelease(session: Session, size: Size, dir: string | undefined): Promise<Released> {
  const { tree, context } = session;
  const [destination, staged] = [releaseFolder(session, dir), workPath(tree.root, 'release')];
  await stageRelease(session, size, staged);
  const record = recordOf(session, size);
  performSync(`Move the release to ${destination}`, context, () => {
    try {
      record.notices = saveNotices(context.cache, tree.root, [...inventoryOf(session).listing.keys()]);
      saveBuildRecord(context.cache, staged, record);
    } catch (error) {
      note(context, `warning: the cache cannot keep how this release was built: ${(error as Error).message}`);
    }
    deliver(staged, destination, context);
  });
  return { dir: destination, record };
}
