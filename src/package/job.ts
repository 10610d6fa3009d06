import { join } from 'node:path';
import { failureLines } from '../release/checks/check.js';
import type { Verification } from '../release/verify.js';
import { verificationOf } from '../release/verify.js';
import type { SigningKey } from '../system/exec/gnupg.js';
import { withSigner } from '../system/exec/gnupg.js';
import { requireTools, type Tool } from '../system/exec/tools.js';
import { withScratchFolder } from '../system/files/atomic.js';
import { withPlainUmask } from '../system/files/umask.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { StepError } from '../system/report/errors.js';
import { archiveTools, compressors } from './format/archive.js';
import type { Packager, Trial } from './format/packager.js';
import type { Payload } from './format/payload.js';
import { describeOutput, type Output } from './reports/outputs.js';
import { publish } from './reports/publish.js';
import { formatsPassedOver } from './settings/architecture.js';
import type { PackageSettings } from './settings/types.js';
import { describePayload, type Job, stagePayload } from './stage/payload.js';
import { debugWriter, type Writer, writePackages, writeReports } from './write.js';

export interface Packaged {
  outputs: Output[];
  /** Absent when verification was not asked for. */
  verification?: Verification;
}

export type VerifyFolder = (folder: string) => Promise<Verification>;

/** The programs that the chosen formats need. */
export function packagingTools(
  packagers: Map<string, Packager>,
  { compression = 'gzip', debugSymbols }: PackageSettings,
): Tool[] {
  const own = [...packagers.values()].flatMap(({ tools }) => tools);
  return [...own, compressors[compression].tool, ...(debugSymbols ? archiveTools : [])];
}

/** It is the staged files that are checked, stripped and trimmed as the target will get them. */
async function verifyPayload({ folder, label }: Payload, verify: VerifyFolder): Promise<Verification> {
  const verification = await verify(folder);
  const failures = verification.checks.filter(({ status }) => status === 'failed');
  if (verification.ok) return verification;
  const lines = failures
    .flatMap(failureLines)
    .map((line) => `\n    ${line}`)
    .join('');
  throw new StepError(`${label} failed verification, so it was not packaged${lines}`, {
    hint: 'mend what the checks name; `ship --no-verify`, or `package` without --verify, packages it as it is',
  });
}

/** Adds the checks of the formats that can try their finished package. */
function verifyPackages(
  payload: Payload,
  { checks }: Verification,
  outputs: Output[],
  packagers: Map<string, Packager>,
  trial: Trial,
  context: Context,
): Promise<Verification> {
  return verifyPayload(payload, async () => {
    const all = [...checks];
    for (const { format, file } of outputs) {
      const check = await packagers.get(format)?.verify?.(payload, file, trial, context);
      if (check) all.push(check);
    }
    return verificationOf(all);
  });
}

function signPackages(
  outputs: Output[],
  packagers: Map<string, Packager>,
  signing: SigningKey,
  context: Context,
): Promise<Output[]> {
  return withSigner(signing, context, async (signer) => {
    for (const { format, file } of outputs) await packagers.get(format)?.sign?.(file, signer);
    return outputs.map(({ format, file }) => describeOutput(format, file));
  });
}

/** Stages a release, verifies it if asked, and writes its packages and their reports. Nothing is published unless all is. */
export async function runJob(
  job: Job,
  packagers: Map<string, Packager>,
  verify: VerifyFolder | undefined,
  context: Context,
): Promise<Packaged> {
  const { release, settings } = job;
  const writers = new Map<string, Writer>(packagers);
  const others = formatsPassedOver(settings.architecture, [...packagers.keys()]);
  if (others.length > 0) {
    note(
      context,
      `warning: the architecture ${settings.architecture} is not valid in ${others.join(' or ')}, where the target's own name is used`,
    );
  }
  if (context.dryRun) {
    if (settings.debugSymbols) writers.set('debug', debugWriter(''));
    const payload = describePayload(job, release.root, await job.bundle?.(''));
    return { outputs: await writePackages(payload, writers, '', context) };
  }
  await requireTools(packagingTools(packagers, settings), context);
  return withScratchFolder(async (work) => {
    note(context, `Preparing the files of ${release.root}`);
    // The user's umask is for the packages. In their contents it would make every file private.
    const { payload, debugRoot } = await withPlainUmask(() => stagePayload(job, work, context));
    if (debugRoot) writers.set('debug', debugWriter(debugRoot));
    else if (settings.debugSymbols) note(context, 'warning: this release has no debug symbols that can be split off');
    const staged = verify && (await verifyPayload(payload, verify));
    const written = await withPlainUmask(() => writePackages(payload, writers, join(work, 'packages'), context));
    const verification =
      staged && job.trial ? await verifyPackages(payload, staged, written, packagers, job.trial, context) : staged;
    const packages = settings.signing ? await signPackages(written, packagers, settings.signing, context) : written;
    const reports = writeReports(payload, packages, work, verification, context.cache);
    return { outputs: await publish(settings.out, [...packages, ...reports], settings.signing, context), verification };
  });
}
