import type { Runtime } from '../../app/runtime/platform.js';
import type { Job } from '../../package/job.js';
import { checkAdditions } from '../../package/settings/support.js';
import { readReference } from '../../platforms/linux/formats/oci/registry/reference.js';
import { defaultTimeout } from '../../release/checks/runtime.js';
import type { Provenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import { type Context, note } from '../../system/report/context.js';
import type { PlatformName } from '../../target/systems.js';
import { packagersFor } from '../registry/formats.js';
import { launchWith, platforms } from '../registry/platforms.js';
import { type BuildOptions, buildToolsOf } from '../resolve/build.js';
import { contextOf } from '../resolve/context.js';
import { smokeOptions } from './application.js';
import { hostErlangFor } from './host-erlang.js';
import type { PackageOptions, ResolvedSettings } from './settings.js';
import { bootSettings, type KnownOptions } from './verify.js';

export interface PackagingJob extends Job {
  settings: ResolvedSettings;
  /** How the staged files are verified, if they are. */
  checks?: KnownOptions;
}

export function hasBaseImage({ packagers, settings }: PackagingJob): boolean {
  return packagers.has('oci') && settings.project.image?.baseImage !== undefined;
}

/** `work` is an empty scratch folder. */
export function jobOf(
  platform: PlatformName,
  settings: ResolvedSettings,
  options: PackageOptions,
  work: string,
): PackagingJob {
  const { project, application, formats } = settings;
  const { stage, defaultFormat } = platforms[platform];
  const job = {
    settings,
    application,
    work,
    platform: stage,
    packagers: packagersFor(platform, formats ?? [defaultFormat]),
  };
  if (hasBaseImage(job)) readReference(project.image?.baseImage ?? '');
  for (const warning of checkAdditions(settings, application?.service, [...job.packagers.keys()]))
    note(contextOf(options), `warning: ${warning}`);
  const { runWith, timeout = defaultTimeout } = options;
  const checks = { runWith, timeout, ...smokeOptions(options, project), ...bootSettings(options, project) };
  const trial = { env: checks.verifyEnv, network: checks.verifyNetwork, runWith, seconds: timeout };
  return options.verify || options.smoke ? { ...job, checks, trial } : job;
}

export function runtimeOf(
  release: Release,
  provenance: Provenance,
  { runWith, otp, ...options }: Pick<PackageOptions, 'runWith' | 'otp'> & BuildOptions,
  context: Context,
): Runtime {
  const { service } = platforms[release.platform];
  const hostErlang = hostErlangFor(release, provenance.record, otp, buildToolsOf(options), context);
  return { ...release, provenance, service, launch: launchWith(context), runWith, hostErlang };
}
