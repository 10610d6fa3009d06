import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { keepHeaders } from '../../app/native/headers.js';
import { buildRelease } from '../../build/pipeline.js';
import type { Size } from '../../build/plan/types.js';
import type { Packaged } from '../../package/job.js';
import { packagingTools } from '../../package/job.js';
import { recordSums } from '../../package/reports/publish.js';
import { busyboxFor } from '../../platforms/linux/formats/oci/busybox.js';
import { readProvenance } from '../../release/layout/provenance.js';
import { readRelease } from '../../release/layout/read.js';
import { requireTools } from '../../system/exec/tools.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { runSteps } from '../../system/steps/run.js';
import { runnerTools } from '../registry/platforms.js';
import type { ConfigureOptions } from '../resolve/build.js';
import { buildToolsOf } from '../resolve/build.js';
import { confRequestOf } from '../resolve/conf.js';
import { sourceChoice } from '../resolve/source.js';
import { chosenPackagers, packageKnown } from './job.js';
import { packagingDigest, readReceipt, writeReceipt } from './receipt.js';
import type { PackageOptions, ResolvedSettings } from './settings.js';
import type { Shipment } from './shipments.js';

export interface ShipOptions extends PackageOptions, Omit<ConfigureOptions, 'target'> {
  /** Built-in targets, by short name or triplet. */
  targets?: string[];
  otp?: string;
  /** All applications by default. */
  size?: Size;
  /** `false` packages the build without verifying it. */
  verify?: boolean;
}

/** How one target's shipment tells of its progress. */
export interface Milestones {
  onVersion: (version: string) => void;
  /** The release is made. Gives the context in which to verify and package it, once that may begin. */
  onBuilt: () => Promise<Context>;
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

/** What the packages depend on beside the release. Nothing where that cannot be known: with a board, a key or a user's own code. */
async function digestOfRest(
  { platform, target }: Shipment,
  settings: ResolvedSettings,
  options: ShipOptions,
  context: Context,
): Promise<string | undefined> {
  const { verify, runWith, smoke, sysroot } = options;
  if (settings.application || settings.signing || runWith || smoke || sysroot) return undefined;
  const packagers = await chosenPackagers(platform, settings.formats);
  const tools = [...packagingTools(packagers, settings), ...(target ? await runnerTools(target) : [])];
  // An image holds BusyBox, which takes the archive's updates. Packaging says why, where it cannot be had.
  const folder = target && packagers.has('oci') && (await busyboxFor(target, context).catch(() => undefined));
  const busybox = folder ? digestOfFile(join(folder, 'busybox')) : '';
  return `${verify} ${busybox} ${packagingDigest(
    settings,
    tools.map(({ name }) => name),
    context,
  )}`;
}

/** Builds, verifies and packages one target, unless its packages are up to date. */
export async function shipOne(
  shipment: Shipment,
  settings: ResolvedSettings,
  options: ShipOptions,
  { onVersion, onBuilt }: Milestones,
  context: Context,
): Promise<Packaged> {
  const { name, target } = shipment;
  const { check, probe, runWith, size = 'all', verify, sysroot } = options;
  const stripped = settings.strip !== false && !settings.debugSymbols;
  const conf = { ...confRequestOf({ ...shipment.build, check, probe, runWith }), stripped };
  const job = { source: sourceChoice(options.otp), conf, size, workName: `ship-${name}`, onVersion };
  if (context.dryRun) {
    await buildRelease({ ...job, dir: join(tmpdir(), 'otp-cross-XXXXXX', name) }, buildToolsOf(options), context);
    await printPackaging(shipment, settings, verify, context);
    return { outputs: [] };
  }
  if (verify && !runWith && target) await requireTools(await runnerTools(target), context);
  const rest = await digestOfRest(shipment, settings, options, context);
  let last: { root: string; key: string; packaged?: Packaged } | undefined;
  const wanted = (digest: string, root: string): boolean => {
    const key = `${digest} ${rest}`;
    last = rest === undefined ? undefined : { root, key, packaged: readReceipt(root, key) };
    return last?.packaged === undefined;
  };
  return withScratchFolder(async (work) => {
    const record = await buildRelease({ ...job, dir: join(work, name), wanted }, buildToolsOf(options), context);
    if (last?.packaged) {
      note(context, `The packages for ${name} are up to date.`);
      await recordSums(resolve(settings.out), last.packaged.outputs, undefined, context);
      return last.packaged;
    }
    const later = await onBuilt();
    const release = readRelease(join(work, name));
    if (record) await keepHeaders(release.root, record, later);
    const provenance = await readProvenance(release, { sysroot, record }, later.cache);
    const packaged = await packageKnown(release, provenance, settings, options, later);
    if (last) writeReceipt(last.root, last.key, packaged);
    return packaged;
  });
}
