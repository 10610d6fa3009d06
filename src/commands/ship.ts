import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { keepHeaders } from '../app/native/headers.js';
import { checkApplication } from '../app/stage.js';
import { buildRelease } from '../build/pipeline.js';
import type { Size } from '../build/plan/types.js';
import type { BuildRecord } from '../build/release/record.js';
import { endOfLife } from '../otp/releases.js';
import { type Packaged, packagingTools } from '../package/job.js';
import { requireOutFolder } from '../package/reports/outputs.js';
import { readProvenance } from '../release/layout/provenance.js';
import { readRelease } from '../release/layout/read.js';
import { requireTools } from '../system/exec/tools.js';
import { withScratchFolder } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { note, warn } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { runSteps } from '../system/steps/run.js';
import { chosenPackagers, packageKnown } from './packaging/job.js';
import type { ResolvedSettings } from './packaging/settings.js';
import { type PackageOptions, resolveSettings } from './packaging/settings.js';
import { chooseShipments, pathOrName, type Shipment } from './packaging/shipments.js';
import { requireEveryFormatUsed } from './registry/formats.js';
import { loadPlatform, runnerTools } from './registry/platforms.js';
import type { ConfigureOptions } from './resolve/build.js';
import { meansOf } from './resolve/build.js';
import { confRequestOf } from './resolve/conf.js';
import { contextOf } from './resolve/context.js';
import { sourceChoice } from './resolve/source.js';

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
async function printPackaging(
  { name, platform }: Shipment,
  settings: ResolvedSettings,
  verify: boolean | undefined,
  context: Context,
): Promise<void> {
  const formats = [...(await chosenPackagers(platform, settings.formats)).keys()];
  const work = [
    settings.application
      ? 'bundle the application with the part of the release that it needs, and strip it'
      : 'copy the release, strip it and install it for its prefix',
    ...(verify ? ['verify the copy'] : []),
    `write ${formats.join(', ')}, the SBOM, the manifest and SHA256SUMS to ${settings.out}`,
  ].map((describe) => ({ describe, perform: async (): Promise<void> => {} }));
  await runSteps([{ id: 'package', title: `Package ${name}`, work }], '', context);
}

async function shipOne(
  shipment: Shipment,
  settings: ResolvedSettings,
  options: ShipOptions,
  onVersion: (version: string) => void,
  context: Context,
): Promise<Packaged> {
  const { name, target } = shipment;
  const { args, check, probe, runWith, size = 'all', verify, sysroot } = options;
  const stripped = settings.strip !== false && !settings.debugSymbols;
  const conf = { ...confRequestOf({ ...shipment.build, args, check, probe, runWith }), stripped };
  const build = (dir: string): Promise<BuildRecord | undefined> =>
    buildRelease(
      { source: sourceChoice(options.otp), conf, size, dir, workName: `ship-${name}`, onVersion },
      meansOf(options),
      context,
    );
  if (context.dryRun) {
    await build(join(tmpdir(), 'otp-cross-XXXXXX', name));
    await printPackaging(shipment, settings, verify, context);
    return { outputs: [] };
  }
  if (verify && !runWith && target) await requireTools(await runnerTools(target), context);
  return withScratchFolder(async (work) => {
    const record = await build(join(work, name));
    const release = readRelease(join(work, name));
    if (record) await keepHeaders(release.root, record, context);
    const provenance = await readProvenance(release, { sysroot, record }, context.cache);
    return packageKnown(release, provenance, settings, options, context);
  });
}

/** Builds, verifies and packages each target. Mistakes in the request are thrown; a target's failure is in its result. */
export async function ship(given: ShipOptions = {}): Promise<Shipped> {
  const [settings, context] = [resolveSettings(given), contextOf(given)];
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
  const chosen = await Promise.all(platforms.map((platform) => chosenPackagers(platform, settings.formats)));
  const tools = chosen.flatMap((packagers) => packagingTools(packagers, settings));
  requireOutFolder(settings.out);
  // What only one platform refuses is that target's failure.
  if (settings.application)
    await checkApplication(settings.application, (await loadPlatform('unix')).service.config, context);
  if (!options.dryRun) await requireTools(tools, context);

  const targets: TargetResult[] = [];
  let warned = false;
  const onVersion = (version: string): void => {
    const warning = endOfLife(version);
    if (warning && !warned) warn(context, warning);
    warned = true;
  };
  for (const shipment of shipments) {
    const { name } = shipment;
    const started = performance.now();
    if (shipments.length > 1) note(context, `== ${name} (${targets.length + 1} of ${shipments.length})`);
    const result = await shipOne(shipment, settings, options, onVersion, context).catch((error: Error) => {
      context.signal.throwIfAborted();
      if (shipments.length > 1) note(context, `${name} failed: ${error.message.split('\n')[0]}`);
      return { outputs: [], error };
    });
    targets.push({ name, seconds: (performance.now() - started) / 1000, ...result });
  }
  return { ok: targets.every(({ error }) => error === undefined), targets };
}
