import { endOfLife } from '../otp/releases.js';
import type { FolderPackager } from '../package/format/packager.js';
import type { Packaged } from '../package/job.js';
import { describeOutput, type Output, requireOutFolder } from '../package/reports/outputs.js';
import { recordSums } from '../package/reports/publish.js';
import type { Settings } from '../package/settings/types.js';
import { readRelease } from '../release/layout/read.js';
import { withScratchFolder } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { warn } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { perform } from '../system/tasks/execute.js';
import { noteOverruled } from '../versions/erlang.js';
import { jobOf } from './packaging/job.js';
import { preflight } from './packaging/preflight.js';
import { givenRuntime } from './packaging/runtime.js';
import { type PackageOptions, resolveSettings } from './packaging/settings.js';
import { stagesFrom } from './packaging/stages.js';
import { findPackager, requireEveryFormatUsed } from './registry/formats.js';
import { contextOf } from './resolve/context.js';

async function packageFolder(
  dir: string,
  { formats = [], out, signing }: Settings,
  context: Context,
): Promise<Packaged> {
  const others = formats.filter((format) => findPackager(format).takes !== 'folder');
  if (others.length > 0) {
    throw new InputError(`${others.join(' and ')} cannot be made from the same folder as the other formats`, {
      hint: 'run package once for the release, and once for the project',
    });
  }
  const outputs: Output[] = [];
  for (const format of new Set(formats)) {
    const files = await (findPackager(format) as FolderPackager).write(dir, out, context);
    const written = files.map((file) => describeOutput(format, file));
    if (written.length > 0) await recordSums(out, written, signing, context);
    outputs.push(...written);
  }
  return { outputs };
}

/** Packages a release, which is not changed. For the OSE formats, `dir` is an OSE project. */
export async function packageRelease(dir: string, options: PackageOptions = {}): Promise<Packaged> {
  const settings = resolveSettings(options);
  const context = { ...contextOf(options), pins: settings.project.pins };
  if (settings.formats?.some((format) => findPackager(format).takes === 'folder')) {
    requireOutFolder(settings.out);
    if (settings.signing) await perform(preflight([], settings), context);
    return packageFolder(dir, settings, context);
  }
  const release = readRelease(dir);
  requireOutFolder(settings.out, release.root);
  // A project file lists the formats of all its targets, but those on the command line are meant for this one.
  requireEveryFormatUsed(options.formats ?? [], [release.platform]);
  const warning = endOfLife(release.otpVersion);
  if (warning) warn(context, warning);
  if (settings.application?.versions) noteOverruled(settings.application.versions, release.otpVersion, context);
  return withScratchFolder(async (work) => {
    const job = jobOf(release.platform, settings, options, work);
    await perform(preflight([job], settings, [], {}, release.otpVersion), context);
    return (await perform(stagesFrom(givenRuntime(release, options), job), context)) ?? { outputs: [] };
  });
}
