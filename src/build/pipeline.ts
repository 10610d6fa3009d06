import { join } from 'node:path';
import { sourceOrDefault } from '../otp/default.js';
import { isFolder, type SourceChoice } from '../otp/locate.js';
import { keepDefault, managedPath, readVersioned } from '../otp/managed.js';
import type { Source } from '../otp/origin.js';
import { unsafeCharacter } from '../otp/paths.js';
import { markUsed } from '../system/cache/entries.js';
import { cachePath } from '../system/cache/location.js';
import { writeAtomically } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { execute, performSync } from '../system/tasks/execute.js';
import { fingerprint, keyOf } from '../system/tasks/fingerprint.js';
import { folderTask } from '../system/tasks/stored.js';
import type { Task } from '../system/tasks/task.js';
import { ensureBuilt } from './boot/ensure.js';
import { configureTree } from './configure/ensure.js';
import { type ConfRequest, patching } from './configure/request.js';
import { fromFolder } from './folder-source.js';
import { isRepeatable, lastOrNew, type Remembered, remember } from './last-release.js';
import { hideBuildPaths, pathFixes } from './paths/build-paths.js';
import type { Size } from './plan/types.js';
import { makeRelease, recordOf, releaseInputs } from './release/make.js';
import type { BuildRecord } from './release/record.js';
import { type BuildTools, inTreeFrom, type Session } from './tracking/session.js';

export interface ReleaseJob {
  source: SourceChoice;
  conf: ConfRequest;
  size: Size;
  /** The name of the work tree. */
  workName: string;
  /** Keeps the tree in the cache, where all projects share it, and not under `_build`. */
  shared?: boolean;
  /** Told OTP's version before anything is built. It may refuse that by throwing. */
  accept?: (version: string) => void | Promise<void>;
  /** Strips the release's folder before it is kept, so that no package has to. */
  strip?: (dir: string, record: BuildRecord, context: Context) => Promise<void>;
}

export interface BuiltRelease {
  /** A folder of the cache, which must only be read. */
  dir: string;
  record: BuildRecord;
  /** Changes whenever the files or the record do. */
  key: string;
}

/** The release of a built tree, kept in the cache beside a digest of its files. */
function keptRelease(session: Session, { size, strip }: ReleaseJob): Task<BuiltRelease> {
  const { context } = session;
  const digestOf = (folder: string): string => keyOf(fingerprint({ files: { folder: join(folder, 'otp') } }, context));
  const record = recordOf(session, size);
  const fill = async (folder: string): Promise<void> => {
    const { notices } = (await makeRelease(session, size, join(folder, 'otp'))).record;
    await strip?.(join(folder, 'otp'), record, context);
    writeAtomically(join(folder, 'release.json'), JSON.stringify({ format: 1, notices, files: digestOf(folder) }));
  };
  const read = (folder: string): BuiltRelease | undefined => {
    const { notices, files } = readVersioned<{ notices: string; files: string }>(join(folder, 'release.json'));
    if (files !== digestOf(folder)) return undefined;
    const key = keyOf(fingerprint({ release: { value: [files, notices, record] } }, context));
    return { dir: join(folder, 'otp'), record: { ...record, notices }, key };
  };
  const rehearse = (): Promise<undefined> =>
    makeRelease(session, size, cachePath(context.cache, 'sysroots', 'runtime-KEY/otp')).then(() => undefined);
  // Its text files may name the tree, which packaging takes from the record.
  const inputs = { ...releaseInputs(session, size), 'the record': { value: record }, stripping: { value: !!strip } };
  return { ...folderTask({ id: 'runtime', title: 'Keep the release', kind: 'group', inputs, fill, read }), rehearse };
}

/** A tree in the cache is named by what it builds, so that projects with other confs do not undo each other's work. */
function sharedPath({ workName, conf }: ReleaseJob, source: Source, context: Context): string | undefined {
  const key = keyOf(fingerprint({ job: { value: [source.id, conf, context.pins] } }, context));
  const path = cachePath(context.cache, 'sources', `tree-${workName}-${key.slice(0, 12)}`);
  markUsed(path);
  return unsafeCharacter(path) === undefined ? path : undefined;
}

/** Configures, builds and releases in a work tree of its own, leaving the source untouched. */
export function releaseTask(job: ReleaseJob, buildTools: BuildTools): Task<BuiltRelease> {
  const { conf, size, workName } = job;
  const build = async (session: Session): Promise<BuiltRelease> => {
    const { tree, context } = session;
    await job.accept?.(tree.version);
    if (pathFixes(tree).size > 0) {
      const hide = (): void => hideBuildPaths(tree);
      await patching(session, async () => performSync("Keep the tree's path out of its programs", context, hide));
    }
    await configureTree(session, conf);
    await ensureBuilt(session, size);
    return execute(keptRelease(session, job), context);
  };
  const run = async (context: Context): Promise<BuiltRelease> => {
    const { named } = job.source;
    const source = named && isFolder(named) ? fromFolder(named, context) : await sourceOrDefault(named, context);
    const root = (job.shared && sharedPath(job, source, context)) || managedPath(workName, context.cache);
    const { asDefault } = source;
    if (job.shared && asDefault)
      await performSync(`Keep OTP ${asDefault} as this folder's default`, context, () =>
        keepDefault(asDefault, context.cache),
      );
    if (!job.shared || (named && isFolder(named)) || buildTools.bootstrap || !isRepeatable(conf, context))
      return inTreeFrom(source, root, buildTools, context, build);
    const buildAndRemember = (): Promise<Remembered<BuiltRelease>> =>
      inTreeFrom(source, root, buildTools, context, async (session) => remember(await build(session), session));
    const request = { conf, size, workName, root, origin: source.origin };
    const { release, isNew } = await lastOrNew(request, buildAndRemember, context);
    if (!isNew) await job.accept?.(release.record.otpVersion);
    return release;
  };
  return { title: '', kind: 'group', run };
}
