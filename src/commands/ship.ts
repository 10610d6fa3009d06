import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { keepHeaders } from '../app/native/headers.js';
import { checkApplication } from '../app/stage.js';
import { hideBuildPaths } from '../build/paths/build-paths.js';
import { buildRelease } from '../build/pipeline.js';
import type { ConfigureOptions, Size } from '../build/plan/platform.js';
import { type Packaged, packagingTools, runJob } from '../package/job.js';
import { requireOutFolder } from '../package/reports/outputs.js';
import { readProvenance } from '../release/layout/provenance.js';
import { readRelease } from '../release/layout/read.js';
import { interruption } from '../system/exec/signals.js';
import { requireTools } from '../system/exec/tools.js';
import { withScratchFolder } from '../system/files/atomic.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { runSteps } from '../system/steps/run.js';
import { type PackageOptions, resolveSettings, type Settings } from './packaging/settings.js';
import { chooseShipments, pathOrName, runnerTools, type Shipment } from './packaging/shipments.js';
import { packagersFor, requireEveryFormatUsed } from './registry/formats.js';

export interface ShipOptions extends PackageOptions, Omit<ConfigureOptions, 'target'> {
  /** Built-in targets, by short name or triplet. */
  targets?: string[];
  otp?: string;
  /** All applications by default. */
  size?: Size;
  /** `false` packages the build without verifying it. */
  verify?: boolean;
}

export interface TargetResult extends Packaged {
  name: string;
  seconds: number;
  /** Why this target gave no packages. */
  error?: Error;
}

export interface Shipped {
  ok: boolean;
  targets: TargetResult[];
}

/** A dry run has no release to read, so it can only say what would follow the build. */
async function printPackaging({ name, platform }: Shipment, settings: Settings, options: ShipOptions): Promise<void> {
  const formats = [...packagersFor(platform, settings.formats).keys()];
  const work = [
    settings.application
      ? 'bundle the application with the part of the release that it needs, and strip it'
      : 'copy the release, strip it and install it for its prefix',
    ...(options.verify ? ['verify the copy'] : []),
    `write ${formats.join(', ')}, the SBOM, the manifest and SHA256SUMS to ${settings.out}`,
  ].map((describe) => ({ describe, perform: async (): Promise<void> => {} }));
  await runSteps([{ id: 'package', title: `Package ${name}`, work }], '', options);
}

async function shipOne(shipment: Shipment, settings: Settings, options: ShipOptions): Promise<Packaged> {
  const build = (dir: string): ReturnType<typeof buildRelease> =>
    buildRelease({
      ...options,
      ...{ target: undefined, xcompConf: undefined, ...shipment.build },
      size: options.size ?? 'all',
      dir,
      workName: `ship-${shipment.name}`,
      prepare: hideBuildPaths,
    });
  if (options.dryRun) {
    await build(join(tmpdir(), 'otp-cross-XXXXXX', shipment.name));
    await printPackaging(shipment, settings, options);
    return { outputs: [] };
  }
  if (options.verify && !options.runWith) await requireTools(runnerTools(shipment), options);
  return withScratchFolder(async (work) => {
    const record = await build(join(work, shipment.name));
    const release = readRelease(join(work, shipment.name));
    if (record) await keepHeaders(release.root, record, options);
    const provenance = await readProvenance(release, { sysroot: options.sysroot, record });
    return runJob({ release, settings, ...provenance }, options);
  });
}

/** Builds, verifies and packages each target. Mistakes in the request are thrown; a target's failure is in its result. */
export async function ship(given: ShipOptions = {}): Promise<Shipped> {
  const settings = resolveSettings(given);
  const { project, formats = [] } = settings;
  // The user's own words come later, so they can switch the first off.
  const args = ['--enable-deterministic-build', ...(project.configureArgs ?? []), ...(given.args ?? [])];
  const options = { ...given, args, otp: given.otp ?? pathOrName(project, project.otp), verify: given.verify ?? true };
  const shipments = await chooseShipments(given, project, args);
  const platforms = shipments.map(({ platform }) => platform);
  // With only some of a project's targets, some of its formats may rightly go unused.
  if (given.formats || !(given.targets || given.xcompConf)) requireEveryFormatUsed(formats, platforms);
  if (settings.architecture && platforms.filter((platform) => platform === 'unix').length > 1) {
    throw new InputError(`the architecture ${settings.architecture} cannot be that of several targets`, {
      hint: 'ship them one at a time, each with its own --architecture',
    });
  }
  const tools = platforms.flatMap((platform) => packagingTools(platform, settings));
  requireOutFolder(settings.out);
  if (settings.application) await checkApplication(settings.application, options);
  if (!options.dryRun) await requireTools(tools, options);

  const targets: TargetResult[] = [];
  for (const shipment of shipments) {
    const { name } = shipment;
    const started = performance.now();
    if (shipments.length > 1) note(options, `== ${name} (${targets.length + 1} of ${shipments.length})`);
    const result = await shipOne(shipment, settings, options).catch((error: Error) => {
      interruption.throwIfAborted();
      if (shipments.length > 1) note(options, `${name} failed: ${error.message.split('\n')[0]}`);
      return { outputs: [], error };
    });
    targets.push({ name, seconds: (performance.now() - started) / 1000, ...result });
  }
  return { ok: targets.every(({ error }) => error === undefined), targets };
}
