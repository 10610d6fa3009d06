// How `ship` takes several targets through the stages: one is packaged while the next is built.

import { rmSync } from 'node:fs';
import type { Runtime } from '../../app/runtime/platform.js';
import type { Packaged } from '../../package/job.js';
import { type Context, note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { execute, perform } from '../../system/tasks/execute.js';
import type { Task } from '../../system/tasks/task.js';
import type { PackagingJob } from './job.js';
import { runtimeFor } from './published.js';
import { unlessUpToDate } from './receipt.js';
import type { ShipOptions } from './settings.js';
import type { Shipment } from './shipments.js';
import { stagesFrom } from './stages.js';

export interface TargetResult extends Packaged {
  name: string;
  seconds: number;
  /** Why this target gave no packages. */
  error?: Error;
}

/** A context whose lines name their target, and leave the display to the build that runs beside. */
function inBackground(name: string, context: Context): Context {
  const say = (line: string): void => note(context, `${name}: ${line}`);
  return { ...context, progress: { ...context.progress, live: false, note: say, group: () => (): void => {} } };
}

/** A failure is this task's value, so that the other targets go on. */
export function shipTarget(
  shipment: Shipment,
  all: Shipment[],
  job: PackagingJob,
  options: ShipOptions,
): Task<TargetResult> {
  const { name, pins } = shipment;
  const runtime = runtimeFor(shipment, job, options);
  const stages = stagesFrom(runtime, job);
  let started = performance.now();
  const build = (context: Context): Promise<Runtime | undefined> => {
    started = performance.now();
    if (all.length > 1) note(context, `== ${name} (${all.indexOf(shipment) + 1} of ${all.length})`);
    return perform(runtime, context);
  };
  const run = async (given: Context): Promise<TargetResult> => {
    const context = { ...given, pins };
    const result = (packaged?: Packaged): TargetResult => ({
      name,
      seconds: (performance.now() - started) / 1000,
      outputs: [],
      ...packaged,
    });
    try {
      const built = await execute({ title: name, kind: 'group', lane: 'build', run: build }, context);
      // Verifying and packaging leave a core idle.
      const lane = context.jobs > 1 ? 'package' : 'build';
      const later = shipment === all.at(-1) ? context : inBackground(name, context);
      const rest = (): Promise<Packaged | undefined> => unlessUpToDate(name, built, stages, job, later);
      return result(await execute({ title: name, kind: 'group', lane, run: rest }, later));
    } catch (thrown) {
      const error = thrown as Error;
      if (all.length > 1 && !context.signal.aborted) note(context, `${name} failed: ${error.message.split('\n')[0]}`);
      return { ...result(), error };
    } finally {
      rmSync(job.work, { recursive: true, force: true });
    }
  };
  return { title: `Ship ${name}`, kind: 'group', run };
}

/** Fails a target whose file a later one has replaced. */
export function refuseOverwritten(result: TargetResult, index: number, all: TargetResult[]): TargetResult {
  const writes = ({ outputs }: TargetResult, path: string): boolean => outputs.some(({ file }) => file === path);
  for (const { file } of result.outputs) {
    const other = all.slice(index + 1).find((later) => writes(later, file));
    if (other === undefined) continue;
    const hint = 'give one of them another name in the project file, or ship it to another --out';
    return { ...result, outputs: [], error: new InputError(`${other.name} has replaced ${file}`, { hint }) };
  }
  return result;
}
