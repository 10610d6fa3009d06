// How `runtime build` takes one target from its source to the index.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { BuildRecord } from '../../build/release/record.js';
import type { Origin } from '../../otp/origin.js';
import { after } from '../../package/job.js';
import { fitting, sameSource, type Wanted } from '../../package/published/choose.js';
import { layOutRuntime, readRuntimeFolder } from '../../package/published/folder.js';
import type { PublishedRuntime } from '../../package/published/index-file.js';
import { type Outlet, partsIn, publishRuntime } from '../../package/published/publish.js';
import { failureLines } from '../../release/checks/check.js';
import { readRelease } from '../../release/layout/read.js';
import type { Runtime } from '../../release/runtime/runtime.js';
import { outdatedOf, pinOf } from '../../system/debian/updates.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { withPlainUmask } from '../../system/files/umask.js';
import { type Context, note } from '../../system/report/context.js';
import { StepError } from '../../system/report/errors.js';
import { perform } from '../../system/tasks/execute.js';
import { allPackagersFor } from '../registry/formats.js';
import { platforms } from '../registry/platforms.js';
import { builtRuntime } from './runtime.js';
import type { ShipOptions } from './settings.js';
import type { Shipment } from './shipments.js';
import { verifyKnown } from './verify.js';

export interface Publication {
  shipment: Shipment;
  wanted: Wanted;
  /** Of the source that is asked for. */
  origin: Origin;
  listed: PublishedRuntime[];
  outlet: Outlet;
}

/** Fills `folder` with a built runtime as it is published. */
export async function layOut(runtime: Runtime, folder: string, context: Context): Promise<void> {
  const { platform } = runtime;
  await withPlainUmask(() =>
    layOutRuntime(runtime, platforms[platform].stage, allPackagersFor(platform), folder, context),
  );
}

/** It runs on the libraries that it carries, as it will for its users. */
async function verifyFolder(folder: string, { runWith }: ShipOptions, context: Context): Promise<void> {
  const { root, provenance } = await readRuntimeFolder(folder, undefined, context.cache);
  const { ok, checks } = await verifyKnown(
    readRelease(root),
    { ...provenance, published: undefined },
    { runWith },
    context,
  );
  if (ok) return;
  const lines = checks.filter(({ status }) => status === 'failed').flatMap(failureLines);
  throw new StepError(['the runtime failed verification, so it was not published', ...lines].join('\n    '), {
    hint: 'mend what the checks name, or add --no-verify',
  });
}

/** A runtime is missing if the index has none that fits, or if Debian has updated one of its libraries since. */
export async function publishIfMissing(
  { shipment, wanted, origin, listed, outlet }: Publication,
  options: ShipOptions,
  given: Context,
): Promise<PublishedRuntime | undefined> {
  const context = { ...given, pins: shipment.pins };
  const last = fitting(
    listed.filter(({ source }) => sameSource(source, origin)),
    wanted,
  );
  if (last) {
    const unpinned = last.parts.filter(({ name }) => pinOf(name, context) === undefined);
    const outdated = context.network.offline ? [] : await outdatedOf(unpinned, context);
    note(context, `${last.file} ${outdated[0] ? `has an older ${outdated.join(' and ')}` : 'is up to date'}.`);
    if (outdated.length === 0) return undefined;
  }
  return withScratchFolder((work) => {
    const publish = async (runtime: Runtime, own: Context): Promise<PublishedRuntime> => {
      const [folder, record] = [join(work, 'published'), runtime.provenance.record as BuildRecord];
      await layOut(runtime, folder, own);
      if (isDeepStrictEqual(partsIn(folder, record, wanted.target), last?.parts)) {
        throw new StepError(`the newer libraries for ${shipment.name} could not be had`, {
          hint: `run \`otp-cross sysroot --target ${wanted.target} --refresh\`, or try again tomorrow`,
        });
      }
      if (options.verify) await verifyFolder(folder, options, own);
      mkdirSync(outlet.out, { recursive: true });
      return publishRuntime(folder, record, wanted, options.otp, outlet, own);
    };
    const built = builtRuntime(shipment, { shared: true }, options);
    return perform(
      after(built, `Verify the runtime for ${shipment.name}, and publish it in ${outlet.out}`, publish),
      context,
    );
  });
}
