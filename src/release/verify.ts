import { MissingToolError } from '../system/exec/tools.js';
import { InputError } from '../system/report/errors.js';
import type { Check } from './checks/check.js';
import type { Exercise, Subject, VerifyPlatform } from './checks/subject.js';

export interface Verification {
  /** No check failed. Some may have been skipped. */
  ok: boolean;
  checks: Check[];
}

export function verificationOf(checks: Check[]): Verification {
  return { ok: checks.every(({ status }) => status !== 'failed'), checks };
}

/** A published runtime was verified where it was built, and its users need install nothing. */
function isSkipped(error: unknown, { published }: { published?: string }): error is MissingToolError {
  return published !== undefined && error instanceof MissingToolError;
}

/** Checks a release's files, and then exercises it if `run` is set. */
export async function verifySubject(
  subject: Subject,
  platform: VerifyPlatform,
  exercise: Exercise,
  run: boolean,
): Promise<Verification> {
  const files = verificationOf(platform.checkFiles(subject));
  if (!run) return verificationOf([...files.checks, ...exercise.skip('not run, as asked')]);
  const started = await exercise.run().catch((error: unknown) => {
    // A missing QEMU must not hide the faults already found, nor turn into a pass.
    if (!(error instanceof InputError) || (files.ok && !isSkipped(error, subject))) throw error;
    return exercise.skip(error.message);
  });
  return verificationOf([...files.checks, ...started]);
}
