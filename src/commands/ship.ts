import { join } from 'node:path';
import { checkApplication } from '../app/stage.js';
import { combinePackages } from '../package/combine.js';
import { type Output, requireOutFolder } from '../package/reports/outputs.js';
import { type Pushed, pushTask, readDestination } from '../platforms/linux/formats/oci/push.js';
import { withScratchFolder } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { execute, perform } from '../system/tasks/execute.js';
import { jobOf } from './packaging/job.js';
import { preflight } from './packaging/preflight.js';
import { publisherOf, withOffers } from './packaging/published.js';
import { imagesOf, withImages } from './packaging/push.js';
import { pickSettings, type ResolvedSettings, resolveSettings, type ShipOptions } from './packaging/settings.js';
import { chooseShipments, pathOrName, type Shipment } from './packaging/shipments.js';
import { refuseOverwritten, shipTarget, type TargetResult } from './packaging/targets.js';
import { otpFor } from './packaging/versions.js';
import { requireEveryFormatUsed } from './registry/formats.js';
import { platforms } from './registry/platforms.js';
import { contextOf } from './resolve/context.js';

export type { ShipOptions, TargetResult };

export interface Shipped {
  ok: boolean;
  targets: TargetResult[];
  /** What joins the packages of several targets: the multi-architecture image. */
  combined: Output[];
  /** What `push` has put in the registry. */
  pushed?: Pushed;
}

function checkRequest(shipments: Shipment[], settings: ResolvedSettings, given: ShipOptions): void {
  const { formats = [], architecture, application, out } = settings;
  const used = shipments.map(({ platform }) => platform);
  // With only some of a project's targets, some of its formats may rightly go unused.
  if (given.formats || !(given.targets || given.xcompConf)) requireEveryFormatUsed(formats, used);
  const sharing = shipments.filter(
    ({ platform, own }) =>
      platform === 'unix' && (given.architecture ?? own.architecture ?? architecture) === architecture,
  );
  if (architecture && sharing.length > 1) {
    throw new InputError(`the architecture ${architecture} cannot be that of several targets`, {
      hint: 'ship them one at a time, each with its own --architecture, or give each its own in the project file',
    });
  }
  requireOutFolder(out);
  // What only one platform refuses is that target's failure.
  if (application) checkApplication(application, platforms.unix.service.config);
}

/**
 * Takes each target through the stages of `packaging/stages.ts`. Mistakes in the request are thrown; a target's failure
 * is in its result.
 */
export async function ship(given: ShipOptions = {}): Promise<Shipped> {
  const [settings, context] = [resolveSettings(given), contextOf(given)];
  const { project } = settings;
  const chosen = await chooseShipments(given, project);
  checkRequest(chosen, settings, given);
  const destination = given.push === undefined ? undefined : readDestination(given.push, context);
  const plain = ({ own }: Shipment): ResolvedSettings => ({ ...settings, ...own, ...pickSettings(given) });
  const settingsOf = destination ? withImages(chosen, plain) : plain;
  const named = await otpFor(settings.application, given.otp ?? pathOrName(project, project.otp), context);
  const asked = { ...given, otp: named, verify: given.verify ?? true };
  const { shipments, otp } = await withOffers(chosen, settingsOf, asked, publisherOf(given, project), context);
  const options = { ...asked, otp };
  return withScratchFolder(async (work) => {
    const planned = shipments.map((shipment) => {
      const job = jobOf(shipment.platform, settingsOf(shipment), options, join(work, shipment.name));
      return { job, task: shipTarget(shipment, shipments, job, options) };
    });
    const [jobs, needs] = [planned.map(({ job }) => job), planned.map(({ task }) => task)];
    const run = async (own: Context): Promise<Shipped> => {
      const targets = (await Promise.all(needs.map((task) => execute(task, own)))).map(refuseOverwritten);
      const ok = targets.every(({ error }) => error === undefined);
      const outputs = ok ? targets.flatMap((target) => target.outputs) : [];
      const packagers = new Map(jobs.flatMap((job) => [...job.packagers]));
      const shipped = { ok, targets, combined: await combinePackages(outputs, packagers, settings, own) };
      return ok && destination
        ? { ...shipped, pushed: await perform(pushTask(imagesOf(targets), destination), own) }
        : shipped;
    };
    await perform(preflight(jobs, settings, shipments, options), context);
    return execute({ title: 'Ship', kind: 'group', needs, run }, context);
  });
}
