import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Runtime } from '../app/runtime/platform.js';
import { withPlainUmask } from '../system/files/umask.js';
import { type Context, note } from '../system/report/context.js';
import { runSteps } from '../system/steps/run.js';
import type { Step } from '../system/steps/step.js';
import { execute, perform } from '../system/tasks/execute.js';
import type { Task } from '../system/tasks/task.js';
import { writeArchive } from './format/archive.js';
import { compressors } from './format/compressors.js';
import { fileStem, type Packager } from './format/packager.js';
import type { Payload } from './format/payload.js';
import { settle } from './format/root.js';
import type { Batch, Job } from './job.js';
import { stagingOf } from './prepare.js';
import { formatsPassedOver } from './settings/architecture.js';
import { describePayload } from './stage/payload.js';

type Writer = Pick<Packager, 'fileName' | 'write'>;

/** The archive of debug symbols. Unpacked beside the prefix, it lies where gdb looks. */
function debugWriter(debugRoot: string): Writer {
  return {
    fileName: (payload: Payload): string =>
      `${fileStem(payload)}-debug.tar.${compressors[payload.compression].extension}`,
    write: (payload: Payload, file: string, context: Context): Promise<void> => {
      const { epoch, compression } = payload;
      settle(debugRoot, epoch);
      return writeArchive(file, { folder: debugRoot, members: readdirSync(debugRoot), epoch, compression }, context);
    },
  };
}

/** Writes each format into a folder of its own, as many at a time as there are jobs. */
async function writePackages(batch: Batch, { packagers, work }: Job, context: Context): Promise<Batch> {
  const { payload, debugRoot } = batch;
  const writers: [string, Writer][] = [...packagers];
  if (debugRoot) writers.push(['debug', debugWriter(debugRoot)]);
  const packages: Batch['packages'] = [];
  const steps = writers.map(([format, writer], index): Step => {
    const [folder, name] = [join(work, 'packages', format), writer.fileName(payload)];
    packages.push({ format, file: join(folder, name) });
    const write = (): Promise<void> => {
      mkdirSync(folder, { recursive: true });
      return writer.write(payload, join(folder, name), context);
    };
    return {
      id: format,
      title: `Write ${name}`,
      needs: writers[index - context.jobs]?.slice(0, 1).map(String) ?? [],
      work: [{ describe: `pack the staged files as ${format}`, perform: write }],
    };
  });
  await withPlainUmask(() => runSteps(steps, join(work, 'logs'), context));
  return { ...batch, packages };
}

export function pack(runtime: Task<Runtime>, previous: Task<Batch>, job: Job): Task<Batch> {
  const { settings, application } = job;
  const formats = [...job.packagers.keys()];
  const run = async (context: Context): Promise<Batch> => {
    const others = formatsPassedOver(settings.architecture, formats).join(' or ');
    if (others) {
      const warning = `the architecture ${settings.architecture} is not valid in ${others}`;
      note(context, `warning: ${warning}, where the target's own name is used`);
    }
    // The packages of OTP itself can be named from the runtime alone. Only building tells an application's name.
    const batch = await (application ? execute : perform)(previous, context);
    const otp = await execute(runtime, context);
    const payload = batch?.payload ?? describePayload(stagingOf(otp, job), otp.root);
    return writePackages({ packages: [], ...batch, payload }, job, context);
  };
  return { title: `Pack the staged files as ${formats.join(', ')}`, kind: 'group', needs: [previous], run };
}
