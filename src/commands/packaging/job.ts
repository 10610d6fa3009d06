import type { Runtime } from '../../app/runtime/platform.js';
import type { Bundle } from '../../app/stage.js';
import type { Packager } from '../../package/format/packager.js';
import type { Packaged, VerifyFolder } from '../../package/job.js';
import { runJob } from '../../package/job.js';
import { defaultTimeout } from '../../release/checks/runtime.js';
import type { Provenance } from '../../release/layout/provenance.js';
import type { Release } from '../../release/layout/read.js';
import { readRelease } from '../../release/layout/read.js';
import type { Context } from '../../system/report/context.js';
import type { PlatformName } from '../../target/systems.js';
import { packagersFor } from '../registry/formats.js';
import { launchWith, loadPlatform } from '../registry/platforms.js';
import type { BuildOptions } from '../resolve/build.js';
import { buildToolsOf } from '../resolve/build.js';
import { smokeOptions } from './application.js';
import { hostErlangFor } from './host-erlang.js';
import type { PackageOptions, ResolvedSettings } from './settings.js';
import { type BootSettings, bootSettings, requireBootTools, verifyKnown } from './verify.js';

/** The formats that are made for a platform, by name. */
export async function chosenPackagers(
  platform: PlatformName,
  formats: string[] | undefined,
): Promise<Map<string, Packager>> {
  return packagersFor(platform, formats ?? [(await loadPlatform(platform)).defaultFormat]);
}

export async function runtimeOf(
  release: Release,
  provenance: Provenance,
  { runWith, otp, ...options }: Pick<PackageOptions, 'runWith' | 'otp'> & BuildOptions,
  context: Context,
): Promise<Runtime> {
  const { service } = await loadPlatform(release.platform);
  const hostErlang = hostErlangFor(release, provenance.record, otp, buildToolsOf(options), context);
  return { ...release, provenance, service, launch: launchWith(context), runWith, hostErlang };
}

/** Hands a release, its platform and its formats to the package floor.  */
export async function packageKnown(
  release: Release,
  provenance: Provenance,
  settings: ResolvedSettings,
  options: Pick<PackageOptions, 'verify' | 'smoke' | 'runWith' | 'otp'> & BootSettings & BuildOptions,
  context: Context,
): Promise<Packaged> {
  const { application, formats, project } = settings;
  const { verify, smoke, runWith } = options;
  if (application && (verify || smoke)) await requireBootTools(options, project, context);
  const { stage } = await loadPlatform(release.platform);
  const runtime = await runtimeOf(release, provenance, options, context);
  const bundle =
    application &&
    (async (dir: string): Promise<Bundle> =>
      (await import('../../app/stage.js')).stageApplication(application, runtime, dir, context));
  const checks = { runWith, ...smokeOptions({ smoke }, project), ...bootSettings(options, project) };
  const verifyFolder: VerifyFolder = (folder) => verifyKnown(readRelease(folder), provenance, checks, context);
  // Without service.env, which a package must find by itself.
  const env = { ...project.app?.verify?.env, ...options.verifyEnv };
  const trial = { env, network: checks.verifyNetwork, runWith, seconds: defaultTimeout };
  const job = { ...provenance, release, settings, platform: stage, bundle, trial };
  return runJob(
    job,
    await chosenPackagers(release.platform, formats),
    verify || smoke ? verifyFolder : undefined,
    context,
  );
}
