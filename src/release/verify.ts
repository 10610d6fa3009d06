import { isBundle } from '../app/source/manifest.js';
import { runApplicationChecks, skipApplicationChecks } from '../app/verify/boot.js';
import { runStaticChecks } from '../platforms/linux/checks/files.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { type Check, failed } from './checks/check.js';
import { runRuntimeChecks, skipRuntimeChecks } from './checks/runtime.js';
import { readSubject, type Subject, type VerifyOptions } from './checks/subject.js';
import { withLauncher } from './launch/launcher.js';
import { type Release, readRelease } from './layout/read.js';

export type { Check, VerifyOptions };

export interface Verification {
  /** No check failed. Some may have been skipped. */
  ok: boolean;
  checks: Check[];
}

export function verificationOf(checks: Check[]): Verification {
  return { ok: checks.every(({ status }) => status !== 'failed'), checks };
}

async function startRelease(subject: Subject, filesAreSound: boolean): Promise<Check[]> {
  const { release, options } = subject;
  const bundle = isBundle(release.root);
  const skip = (cause: string): Check[] => (bundle ? skipApplicationChecks(subject, cause) : skipRuntimeChecks(cause));
  if (options.smoke !== undefined && !bundle) {
    throw new InputError('--smoke is for an application', { hint: 'give a folder unpacked from a package of one' });
  }
  if (options.run === false) return skip('not run, as asked');
  try {
    return await withLauncher(release, options, (launcher) => {
      note(options, `Checking ${release.root} on ${launcher.label}`);
      return (bundle ? runApplicationChecks : runRuntimeChecks)(subject, launcher);
    });
  } catch (error) {
    // A missing QEMU must not hide the faults already found, nor turn into a pass.
    if (filesAreSound || !(error instanceof InputError)) throw error;
    return skip(error.message);
  }
}

/** Checks a release's files, then starts it and exercises it. The release is not changed. */
export async function verifyRelease(dir: string, options: VerifyOptions = {}): Promise<Verification> {
  let release: Release;
  try {
    release = readRelease(dir);
  } catch (error) {
    // A release with a damaged emulator or .app file has failed; it is not the wrong folder.
    if (!(error instanceof InputError) || error.details.file === undefined) throw error;
    return verificationOf([failed('layout', `${error.details.file}: ${error.message}`, 'make the release again')]);
  }
  const subject = await readSubject(release, options);
  const files = verificationOf(runStaticChecks(subject));
  return verificationOf([...files.checks, ...(await startRelease(subject, files.ok))]);
}
