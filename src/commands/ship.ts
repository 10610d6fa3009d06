import { refuseOldRuntime } from '../app/bundle/checks.js';
import { checkApplication } from '../app/stage.js';
import { endOfLife } from '../otp/releases.js';
import { combinePackages } from '../package/combine.js';
import { type Packaged, packagingTools } from '../package/job.js';
import type { Output } from '../package/reports/outputs.js';
import { requireOutFolder } from '../package/reports/outputs.js';
import { requireTools } from '../system/exec/tools.js';
import type { Context } from '../system/report/context.js';
import { note, warn } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { chosenPackagers } from './packaging/job.js';
import type { ResolvedSettings } from './packaging/settings.js';
import { pickSettings, resolveSettings } from './packaging/settings.js';
import { type ShipOptions, shipOne } from './packaging/ship-one.js';
import type { Shipment } from './packaging/shipments.js';
import { chooseShipments, pathOrName } from './packaging/shipments.js';
import { requireBootTools } from './packaging/verify.js';
import { requireEveryFormatUsed } from './registry/formats.js';
import { loadPlatform } from './registry/platforms.js';
import { contextOf } from './resolve/context.js';
import { requireSigning } from './resolve/signing.js';

export type { ShipOptions };

export interface TargetResult extends Packaged {
  name: string;
  seconds: number;
  /** Why this target gave no packages. */
  error?: Error;
}

export interface Shipped {
  ok: boolean;
  targets: TargetResult[];
  /** What joins the packages of several targets: the multi-architecture image. */
  combined: Output[];
}

/** A context whose lines name their target, and leave the display to the build that runs beside. */
function inBackground(name: string, context: Context): Context {
  const say = (line: string): void => note(context, `${name}: ${line}`);
  return { ...context, progress: { ...context.progress, live: false, note: say, group: () => (): void => {} } };
}

/** Fails a target whose file a later one has replaced. */
function refuseOverwritten(result: TargetResult, index: number, all: TargetResult[]): TargetResult {
  const writes = ({ outputs }: TargetResult, path: string): boolean => outputs.some(({ file }) => file === path);
  for (const { file } of result.outputs) {
    const other = all.slice(index + 1).find((later) => writes(later, file));
    if (other === undefined) continue;
    const hint = 'give one of them another name in the project file, or ship it to another --out';
    return { ...result, outputs: [], error: new InputError(`${other.name} has replaced ${file}`, { hint }) };
  }
  return result;
}

/** Builds, verifies and packages each target. Mistakes in the request are thrown; a target's failure is in its result. */
export async function ship(given: ShipOptions = {}): Promise<Shipped> {
  const [settings, context] = [resolveSettings(given), contextOf(given)];
  const { project, formats = [] } = settings;
  const options = { ...given, otp: given.otp ?? pathOrName(project, project.otp), verify: given.verify ?? true };
  const shipments = await chooseShipments(given, project);
  const settingsOf = ({ own }: Shipment): ResolvedSettings => ({ ...settings, ...own, ...pickSettings(given) });
  const platforms = shipments.map(({ platform }) => platform);
  // With only some of a project's targets, some of its formats may rightly go unused.
  if (given.formats || !(given.targets || given.xcompConf)) requireEveryFormatUsed(formats, platforms);
  const sharing = shipments.filter(
    (each) => each.platform === 'unix' && settingsOf(each).architecture === settings.architecture,
  );
  if (settings.architecture && sharing.length > 1) {
    throw new InputError(`the architecture ${settings.architecture} cannot be that of several targets`, {
      hint: 'ship them one at a time, each with its own --architecture, or give each its own in the project file',
    });
  }
  const chosen = await Promise.all(shipments.map((each) => chosenPackagers(each.platform, settingsOf(each).formats)));
  const tools = shipments.flatMap((each, index) => packagingTools(chosen[index] ?? new Map(), settingsOf(each)));
  requireOutFolder(settings.out);
  // What only one platform refuses is that target's failure.
  if (settings.application) checkApplication(settings.application, (await loadPlatform('unix')).service.config);
  if (!options.dryRun) await requireTools(tools, context);
  if (settings.application && (options.verify || options.smoke)) await requireBootTools(options, project, context);
  await requireSigning(settings.signing, context);

  let warned = false;
  const onVersion = (version: string): void => {
    if (settings.application) refuseOldRuntime(version);
    const warning = endOfLife(version);
    if (warning && !warned) warn(context, warning);
    warned = true;
  };
  const results: Promise<TargetResult>[] = [];
  for (const [index, shipment] of shipments.entries()) {
    const { name, pins } = shipment;
    const pinned = { ...context, pins };
    const started = performance.now();
    if (shipments.length > 1) note(context, `== ${name} (${index + 1} of ${shipments.length})`);
    const overlaps = context.jobs > 1 && index < shipments.length - 1;
    const earlier = Promise.all(results);
    await new Promise<void>((startNext) => {
      // Verifying and packaging leave a core idle, so the next target is built meanwhile.
      const onBuilt = async (): Promise<Context> => {
        await earlier;
        if (overlaps) startNext();
        return overlaps ? inBackground(name, pinned) : pinned;
      };
      const result = shipOne(shipment, settingsOf(shipment), options, { onVersion, onBuilt }, pinned).catch(
        (error: Error) => {
          if (shipments.length > 1 && !context.signal.aborted)
            note(context, `${name} failed: ${error.message.split('\n')[0]}`);
          return { outputs: [], error };
        },
      );
      results.push(
        result
          .then((packaged) => ({ name, seconds: (performance.now() - started) / 1000, ...packaged }))
          .finally(startNext),
      );
    });
    if (context.signal.aborted) break;
  }
  const targets = (await Promise.all(results)).map(refuseOverwritten);
  context.signal.throwIfAborted();
  const ok = targets.every(({ error }) => error === undefined);
  const packagers = new Map(chosen.flatMap((each) => [...each]));
  const combined = ok
    ? await combinePackages(
        targets.flatMap(({ outputs }) => outputs),
        packagers,
        settings,
        context,
      )
    : [];
  return { ok, targets, combined };
}
