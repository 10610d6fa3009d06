import { isBundle } from '../../app/source/manifest.js';
import { applicationExercise } from '../../app/verify/boot.js';
import type { Check } from '../../release/checks/check.js';
import { defaultTimeout, runtimeExercise } from '../../release/checks/runtime.js';
import type { Exercise } from '../../release/checks/subject.js';
import { readSubject } from '../../release/checks/subject.js';
import { withLauncher } from '../../release/launch/launcher.js';
import type { Provenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import type { Verification } from '../../release/verify.js';
import { verifySubject } from '../../release/verify.js';
import type { Context } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { loadPlatform } from '../registry/platforms.js';
import type { LaunchOptions } from '../resolve/provenance.js';

export interface VerifyOptions extends LaunchOptions {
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
}

/** As `verifyRelease`, for a release whose provenance is known. */
export async function verifyKnown(
  release: Release,
  provenance: Provenance,
  { require, maxGlibc, strict, run, timeout = defaultTimeout, smoke, smokeFolder, runWith, inherit }: VerifyOptions,
  context: Context,
): Promise<Verification> {
  const bundle = isBundle(release.root);
  if (smoke !== undefined && !bundle) {
    throw new InputError('--smoke is for an application', { hint: 'give a folder unpacked from a package of one' });
  }
  const { verify, service, launch } = await loadPlatform(release.platform);
  const subject = readSubject(release, provenance, { require, maxGlibc, strict });
  const exercise = bundle
    ? applicationExercise(release, service, smoke ? { command: smoke, cwd: smokeFolder } : undefined, timeout)
    : runtimeExercise(subject, verify, timeout, context);
  const start = (work: Exercise['run']): Promise<Check[]> =>
    withLauncher(launch, release, { runWith, roots: provenance.roots, inherit }, context, work);
  return verifySubject(subject, verify, exercise, run === false ? undefined : start, context);
}
