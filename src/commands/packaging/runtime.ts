import { keepHeaders } from '../../app/native/headers.js';
import type { Runtime } from '../../app/runtime/platform.js';
import { releaseTask } from '../../build/pipeline.js';
import type { BuildRecord } from '../../build/release/record.js';
import { endOfLife } from '../../otp/releases.js';
import { stripRuntime } from '../../package/stage/strip.js';
import { readProvenance } from '../../release/layout/provenance.js';
import { type Release, readRelease } from '../../release/layout/read.js';
import { requireTools } from '../../system/exec/tools.js';
import { type Cache, type Context, warn } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import type { Task } from '../../system/tasks/task.js';
import { platforms, runnerTools } from '../registry/platforms.js';
import { buildToolsOf } from '../resolve/build.js';
import { confRequestOf } from '../resolve/conf.js';
import { provenanceOf } from '../resolve/provenance.js';
import { sourceChoice } from '../resolve/source.js';
import { holdNotes } from './held-notes.js';
import { runtimeOf } from './job.js';
import type { PackageOptions, ResolvedSettings, ShipOptions } from './settings.js';
import type { Shipment } from './shipments.js';
import { requireProjectTools } from './versions.js';

const warned: WeakSet<Cache> = new WeakSet();

/** The first stage of `package`. */
export function givenRuntime(release: Release, options: PackageOptions): Task<Runtime> {
  const run = async (context: Context): Promise<Runtime> =>
    runtimeOf(release, await provenanceOf(release, options, context.cache), options, context);
  return { title: `Read the runtime in ${release.root}`, kind: 'query', run };
}

/** Only for ELF files. objcopy writes each package's own date into a PE file. */
function stripKept(dir: string, record: BuildRecord, context: Context): Promise<void> {
  return stripRuntime(readRelease(dir), record, platforms.unix.stage, context);
}

/** A tree is kept under `_build` only where OTP itself is the product, unless `shared` says otherwise. */
type BuildSettings = Pick<ResolvedSettings, 'strip' | 'debugSymbols' | 'application'> & { shared?: boolean };

export function builtRuntime(shipment: Shipment, settings: BuildSettings, options: ShipOptions): Task<Runtime> {
  const { name, target } = shipment;
  const { check, probe, runWith, size = 'all', verify, sysroot } = options;
  const { shared = settings.application !== undefined } = settings;
  const stripped = settings.strip !== false && !settings.debugSymbols;
  const conf = { ...confRequestOf({ ...shipment.build, check, probe, runWith }), stripped };
  const runner: Task = {
    title: `Check that programs for ${name} can run here`,
    run: async (context) => requireTools(target ? runnerTools(target) : [], context),
  };
  const run = async (context: Context): Promise<Runtime> => {
    const accept = async (version: string): Promise<void> => {
      await requireProjectTools(settings.application, version, context);
      const warning = endOfLife(version);
      if (warning && !warned.has(context.cache)) warn(context, warning);
      warned.add(context.cache);
    };
    const strip = stripped && shipment.platform === 'unix' ? stripKept : undefined;
    const job = { source: sourceChoice(options.otp), conf, size, workName: `ship-${name}`, shared, accept, strip };
    const notes = holdNotes(context);
    const built = await execute(releaseTask(job, buildToolsOf(options)), notes.context).catch((error) => {
      notes.release();
      throw error;
    });
    const { dir, record, key: digest } = built;
    notes.release(`OTP ${record.otpVersion} for ${name} is built already, from ${record.origin.description}.`);
    const release = { ...readRelease(dir), digest };
    await keepHeaders(release.root, record, digest, context);
    const provenance = await readProvenance(release, { sysroot, record }, context.cache);
    return runtimeOf(release, provenance, options, context);
  };
  return {
    title: `Take that release as the runtime for ${name}`,
    kind: 'group',
    needs: verify && !runWith ? [runner] : [],
    run,
  };
}
