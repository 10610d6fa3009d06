import { sandboxToolsFor } from '../../app/verify/isolation.js';
import { packagingTools } from '../../package/job.js';
import { baseTools } from '../../platforms/linux/formats/oci/base.js';
import { skopeoTool } from '../../platforms/linux/formats/oci/registry/skopeo.js';
import { withSigner } from '../../system/exec/gnupg.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import type { Task } from '../../system/tasks/task.js';
import { takesShellLine } from '../../target/runner-command.js';
import { joined } from '../../toolchain/requirements.js';
import { runnerObstacle, runnerTools } from '../registry/platforms.js';
import { sourceChoice } from '../resolve/source.js';
import { hasBaseImage, type PackagingJob } from './job.js';
import { buildRequirements, failureOf, otpRequirements, requireReady } from './readiness.js';
import type { ResolvedSettings, ShipOptions } from './settings.js';
import type { Shipment } from './shipments.js';
import { foreseenOtp, requireProjectTools } from './versions.js';

async function sandboxFor(jobs: PackagingJob[], context: Context): Promise<Tool[]> {
  const booted = jobs.find(({ application }) => application)?.checks;
  // A remote shell needs no sandbox, and is told from an emulator only by trying it.
  if (!booted || (booted.runWith && (await takesShellLine(booted.runWith)))) return [];
  return sandboxToolsFor(booted.verifyNetwork, context);
}

/**
 * Finds all the missing tools and unreachable sources, or a key that cannot sign, before the work and not after it.
 * Where all runtimes are published, a check that lacks its tool is skipped instead. `givenVersion` is that of a ready release.
 */
export function preflight(
  jobs: PackagingJob[],
  { signing, application }: ResolvedSettings,
  shipments: Shipment[] = [],
  { otp, check = true, verify, runWith, push }: ShipOptions = {},
  givenVersion?: string,
): Task {
  const built = shipments.filter(({ offer }) => !offer?.runtime);
  const started = verify && !runWith ? built.flatMap(({ target }) => target ?? []) : [];
  const run = async (context: Context): Promise<void> => {
    const published = shipments.length > 0 && built.length === 0;
    const requirements = joined([
      ...(check ? built.map((shipment) => buildRequirements(shipment, context.cache)) : []),
      { tools: started.flatMap(runnerTools) },
      { tools: published && !context.installTools ? [] : await sandboxFor(jobs, context) },
      { tools: jobs.flatMap(({ packagers, settings }) => packagingTools(packagers, settings)) },
      { tools: jobs.some(hasBaseImage) ? baseTools : push ? [skopeoTool] : [] },
    ]);
    const source = built.length > 0 ? otpRequirements(sourceChoice(otp).named, context.cache) : {};
    const versions = shipments.map(({ offer }) => offer?.runtime?.otpVersion ?? foreseenOtp(otp, context.cache));
    const version = givenVersion ?? versions.find(Boolean);
    const unsupplied = version ? await failureOf(requireProjectTools(application, version, context)) : undefined;
    await requireReady(requirements, source, [unsupplied, ...started.map(runnerObstacle)], context);
    if (signing) await withSigner(signing, context, async () => {});
  };
  return { title: `Check the tools${signing ? ' and the signing key' : ''}`, run };
}
