import { join } from 'node:path';
import { smokeOptions } from '../commands/packaging/application.js';
import type { PackageOptions, Settings } from '../commands/packaging/settings.js';
import { packagersFor } from '../commands/registry/formats.js';
import { type Verification, verifyRelease } from '../release/verify.js';
import { requireTools, type Tool } from '../system/exec/tools.js';
import { withScratchFolder } from '../system/files/atomic.js';
import { note } from '../system/report/context.js';
import { StepError } from '../system/report/errors.js';
import { archiveTools, compressors } from './format/archive.js';
import type { Payload } from './format/payload.js';
import { type Output, publish } from './reports/outputs.js';
import { applicationContents, describePayload, type Job, stagePayload } from './stage/payload.js';
import { debugWriter, type Writer, writePackages, writeReports } from './write.js';

export interface Packaged {
  outputs: Output[];
  /** Absent when verification was not asked for. */
  verification?: Verification;
}

/** The programs that the chosen formats need. */
export function packagingTools(platform: Payload['platform'], settings: Settings): Tool[] {
  const { formats, compression = 'gzip', debugSymbols } = settings;
  const own = [...packagersFor(platform, formats).values()].flatMap(({ tools }) => tools);
  return [...own, compressors[compression].tool, ...(debugSymbols ? archiveTools : [])];
}

/** It is the staged files that are checked, stripped and trimmed as the target will get them. */
async function verifyPayload(
  { folder, record, label, project }: Payload,
  options: PackageOptions,
): Promise<Verification> {
  const known = { ...options, xcompConf: undefined, record, ...smokeOptions(options, project) };
  const verification = await verifyRelease(folder, known);
  const failures = verification.checks.filter(({ status }) => status === 'failed');
  if (verification.ok) return verification;
  const lines = failures.map(({ name, detail }) => `\n    ${name}: ${detail}`).join('');
  throw new StepError(`${label} failed verification, so it was not packaged${lines}`, {
    hint: 'mend what the checks name; `ship --no-verify`, or `package` without --verify, packages it as it is',
  });
}

/** Stages a release, verifies it if asked, and writes its packages and their reports. Nothing is published unless all is. */
export async function runJob(job: Job, options: PackageOptions): Promise<Packaged> {
  const { release, settings } = job;
  const writers = new Map<string, Writer>(packagersFor(release.platform, settings.formats));
  if (options.dryRun) {
    if (settings.debugSymbols) writers.set('debug', debugWriter(''));
    const payload = describePayload(job, release.root, await applicationContents(job, '', options));
    return { outputs: await writePackages(payload, writers, '', options) };
  }
  await requireTools(packagingTools(release.platform, settings), options);
  return withScratchFolder(async (work) => {
    note(options, `Preparing the files of ${release.root}`);
    const { payload, debugRoot } = await stagePayload(job, work, options);
    if (debugRoot) writers.set('debug', debugWriter(debugRoot));
    else if (settings.debugSymbols) note(options, 'warning: this release has no debug symbols that can be split off');
    const verification = options.verify || options.smoke ? await verifyPayload(payload, options) : undefined;
    const packages = await writePackages(payload, writers, join(work, 'packages'), options);
    const reports = writeReports(payload, packages, work, verification);
    return { outputs: await publish(settings.out, [...packages, ...reports], options), verification };
  });
}
