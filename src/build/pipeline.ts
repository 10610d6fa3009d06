import { existsSync, rmSync } from 'node:fs';
import { sourceOrDefault } from '../otp/default.js';
import type { SourceChoice } from '../otp/locate.js';
import { isFolder } from '../otp/locate.js';
import { makeTree, managedPath, readMarker } from '../otp/managed.js';
import { requireBuildablePath } from '../otp/paths.js';
import { readTree } from '../otp/tree.js';
import { snapshotKey } from '../system/cache/snapshot.js';
import { withLock } from '../system/exec/lock.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { ensureBuilt } from './boot/ensure.js';
import type { ConfRequest } from './configure/request.js';
import { patching } from './configure/request.js';
import { configureTree } from './configure/tree.js';
import { fromFolder } from './folder-source.js';
import { hideBuildPaths } from './paths/build-paths.js';
import type { Size } from './plan/types.js';
import { librariesOf, makeRelease, releaseInputs } from './release/make.js';
import type { BuildRecord } from './release/record.js';
import type { BuildTools } from './tracking/session.js';
import { inScratchTree, inTree, type Session } from './tracking/session.js';

export interface ReleaseJob {
  source: SourceChoice;
  conf: ConfRequest;
  size: Size;
  dir: string;
  /** The name of the work tree under `_build`. */
  workName: string;
  /** Told OTP's version before anything is built. */
  onVersion?: (version: string) => void;
  /** Asked once the tree is built, with a digest of all that the release would be made from. `false` makes none. */
  wanted?: (digest: string, root: string) => boolean;
}

/** Configures, builds and releases in a work tree of its own, leaving the source untouched. A dry run gives nothing, nor does a release that is not wanted. */
export async function buildRelease(
  job: ReleaseJob,
  buildTools: BuildTools,
  context: Context,
): Promise<BuildRecord | undefined> {
  const { named } = job.source;
  const source = named && isFolder(named) ? fromFolder(named, context) : await sourceOrDefault(named, context);
  const root = managedPath(job.workName, context.cache);
  requireBuildablePath(root);
  const build = async (session: Session): Promise<BuildRecord | undefined> => {
    job.onVersion?.(session.tree.version);
    if (!context.dryRun) await patching(session, async () => hideBuildPaths(session.tree));
    await configureTree(session, job.conf);
    await ensureBuilt(session, job.size);
    const inputs = context.dryRun ? undefined : releaseInputs(session, job.size);
    // A package names its libraries' versions, which can change while their code does not.
    const libraries = JSON.stringify(librariesOf(session) ?? []);
    if (inputs && job.wanted?.(snapshotKey('release', { ...inputs, libraries }), root) === false) return undefined;
    const { record } = await makeRelease(session, job.size, job.dir);
    return context.dryRun ? undefined : record;
  };
  if (context.dryRun) return inScratchTree(root, source.extract, buildTools, context, build);

  return withLock(root, root, context, async () => {
    const { id } = readMarker(root);
    if (id === undefined && existsSync(root)) {
      throw new InputError(`${root} is in the way of a work tree`, { hint: 'move it, or run from another folder' });
    }
    if (id !== source.id) {
      note(context, `Copying ${source.origin.description} to ${root}`);
      rmSync(root, { recursive: true, force: true });
      await makeTree(root, source);
    } else source.topUp?.(root);
    return inTree(readTree(root), buildTools, context, build);
  });
}
