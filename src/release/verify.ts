import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import type { Check } from './checks/check.js';
import type { Exercise, Subject, VerifyPlatform } from './checks/subject.js';
import type { Launcher } from './launch/types.js';

export interface Verification {
  /** No check failed. Some may have been skipped. */
  ok: boolean;
  checks: Check[];
}

export function verificationOf(checks: Check[]): Verification {
  return { ok: checks.every(({ status }) => status !== 'failed'), checks };
}

/** Checks a release's files, then exercises it under the launcher that `start` gives. Without `start` nothing is run. */
export async function verifySubject(
  subject: Subject,
  platform: VerifyPlatform,
  exercise: Exercise,
  start: ((work: Exercise['run']) => Promise<Check[]>) | undefined,
  context: Context,
): Promise<Verification> {
  const files = verificationOf(platform.checkFiles(subject));
  const run = (launcher: Launcher): Promise<Check[]> => {
    note(context, `Checking ${subject.release.root} on ${launcher.label}`);
    return exercise.run(launcher);
  };
  const started = await start?.(run).catch((error: unknown) => {
    // A missing QEMU must not hide the faults already found, nor turn into a pass.
    if (files.ok || !(error instanceof InputError)) throw error;
    return exercise.skip(error.message);
  });
  return verificationOf([...files.checks, ...(started ?? exercise.skip('not run, as asked'))]);
}
