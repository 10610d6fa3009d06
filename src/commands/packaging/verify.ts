import { resolve } from 'node:path';
import { verifySchema } from '../../app/config/schema.js';
import type { Runtime } from '../../app/runtime/platform.js';
import { isBundle } from '../../app/source/manifest.js';
import { applicationExercise } from '../../app/verify/boot.js';
import type { BootRequest } from '../../app/verify/request.js';
import { requirePassed } from '../../package/deliver.js';
import { after, type Batch } from '../../package/job.js';
import { schemaProblems } from '../../readers/text/schema.js';
import type { Check } from '../../release/checks/check.js';
import { defaultTimeout, runtimeExercise } from '../../release/checks/runtime.js';
import { readSubject } from '../../release/checks/subject.js';
import { runnerChoice } from '../../release/launch/choice.js';
import { withLauncher } from '../../release/launch/launcher.js';
import type { Launcher } from '../../release/launch/types.js';
import type { Provenance } from '../../release/layout/provenance.js';
import { type Release, readRelease } from '../../release/layout/read.js';
import { rootsFor } from '../../release/runtime/roots.js';
import type { Verification } from '../../release/verify.js';
import { verifySubject } from '../../release/verify.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { execute } from '../../system/tasks/execute.js';
import type { Task } from '../../system/tasks/task.js';
import type { Project } from '../project/types.js';
import { platforms } from '../registry/platforms.js';
import type { LaunchOptions } from '../resolve/provenance.js';
import { surroundingsOf } from './surroundings.js';

/** In place of the project file's `app.verify`. */
export interface BootSettings {
  /** Variables that an application gets besides `service.env`; `null` takes the caller's value. */
  verifyEnv?: Record<string, string | null>;
  /** `host` lets an application use this machine's network, and start where no sandbox can be made. */
  verifyNetwork?: 'none' | 'host';
}

export interface VerifyOptions extends LaunchOptions, BootSettings {
  /** Applications that must be in the release. */
  require?: string[];
  /** The board's glibc version, such as `2.31`. */
  maxGlibc?: string;
  /** A capability that the build was configured without fails, where it would be skipped. */
  strict?: boolean;
  /** `false` only reads the files, and skips the checks that start the release. */
  run?: boolean;
  /** The seconds that one check may take. */
  timeout?: number;
  /** For an application: a shell command to run while it is up, with its commands on PATH. */
  smoke?: string;
  /** Where `smoke` runs; the current folder by default. */
  smokeFolder?: string;
  /** For an application: the project file with its `app.verify`; by default `otp-cross.json`, if the current folder has one. */
  project?: string;
}

/** What `verifyKnown` takes besides: what the project file gives the service. */
export type KnownOptions = VerifyOptions & Pick<BootRequest, 'dataDir' | 'surroundings'>;

/** Lays the options over the project file. */
export function bootSettings(
  { verifyEnv, verifyNetwork }: BootSettings,
  project: Project,
): BootSettings & Pick<BootRequest, 'dataDir' | 'surroundings'> {
  const { app } = project;
  const [problem] = schemaProblems(verifySchema, { env: verifyEnv, network: verifyNetwork });
  if (problem) throw new InputError(`--verify-${problem.path.join(' ')} ${problem.message}`, { hint: problem.hint });
  return {
    verifyEnv: { ...app?.verify?.env, ...verifyEnv },
    verifyNetwork: verifyNetwork ?? app?.verify?.network,
    dataDir: app?.service?.dataDir,
    surroundings: surroundingsOf(project),
  };
}

/** As `verifyRelease`, for a release whose provenance is known. */
export async function verifyKnown(
  release: Release,
  provenance: Provenance,
  options: KnownOptions,
  context: Context,
): Promise<Verification> {
  const {
    require,
    maxGlibc,
    strict,
    run = true,
    timeout = defaultTimeout,
    smoke,
    smokeFolder = '.',
    inherit,
  } = options;
  const bundle = isBundle(release.root);
  if (smoke !== undefined && !bundle) {
    throw new InputError('--smoke is for an application', { hint: 'give a folder unpacked from a package of one' });
  }
  const { verify: platform, launch } = platforms[release.platform];
  const subject = readSubject(release, provenance, { require, maxGlibc, strict });
  const choice = runnerChoice(provenance, options.runWith);
  const request: BootRequest = {
    ...choice,
    env: options.verifyEnv,
    network: options.verifyNetwork,
    dataDir: options.dataDir,
    surroundings: options.surroundings,
    smoke: smoke ? { command: smoke, cwd: resolve(smokeFolder) } : undefined,
    seconds: timeout,
  };
  const start = (work: (launcher: Launcher) => Promise<Check[]>): Promise<Check[]> =>
    withLauncher(launch, release, { ...choice, inherit }, context, work);
  const exercise = bundle
    ? applicationExercise(release, launch, request, context)
    : runtimeExercise(subject, platform, start, timeout, context);
  return verifySubject(subject, platform, exercise, run);
}

/** The stage. It is the staged files that are checked, stripped and trimmed as the target will get them. */
export function verify(runtime: Task<Runtime>, previous: Task<Batch>, checks: KnownOptions | undefined): Task<Batch> {
  if (checks === undefined) return previous;
  return after(previous, 'Verify the staged files', async (batch, context) => {
    const { provenance } = await execute(runtime, context);
    const { folder } = batch.payload;
    const known = { ...provenance, roots: rootsFor(provenance, folder) };
    return requirePassed(batch, await verifyKnown(readRelease(folder), known, checks, context));
  });
}
