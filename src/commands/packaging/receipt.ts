import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Runtime } from '../../app/runtime/platform.js';
import { projectPath } from '../../package/format/project.js';
import { type Packaged, packagingTools } from '../../package/job.js';
import type { Output } from '../../package/reports/outputs.js';
import { additionFiles } from '../../package/settings/support.js';
import { busyboxFor } from '../../platforms/linux/formats/oci/busybox.js';
import { gitLabels } from '../../platforms/linux/formats/oci/labels.js';
import { ownFiles } from '../../system/files/assets.js';
import { digestOf, digestOfFile } from '../../system/files/digest.js';
import { statusOf } from '../../system/files/stamp.js';
import { type Context, note } from '../../system/report/context.js';
import { perform } from '../../system/tasks/execute.js';
import type { Inputs } from '../../system/tasks/fingerprint.js';
import { valueTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { runnerTools } from '../registry/platforms.js';
import { hasBaseImage, type PackagingJob } from './job.js';

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

async function inputsOf({ digest, target, provenance }: Runtime, job: PackagingJob, context: Context): Promise<Inputs> {
  const { settings, packagers, checks } = job;
  const tools = [...packagingTools(packagers, settings), ...(target ? runnerTools(target) : [])];
  const named = stringsIn(settings).map((text) => projectPath(settings.project, text));
  // An image holds BusyBox, which takes the archive's updates. Packaging says why, where it cannot be had.
  const busybox =
    target &&
    packagers.has('oci') &&
    !provenance.published &&
    (await busyboxFor(target, context).catch(() => undefined));
  return {
    'the runtime': { value: digest },
    'the settings': { value: { ...settings, epoch: undefined, out: resolve(settings.out), checks } },
    'the files that the settings name': { paths: named.filter((file) => statusOf(file)?.isFile()) },
    'the added files': { paths: additionFiles(settings) },
    'the environment': { variables: { SOURCE_DATE_EPOCH: process.env.SOURCE_DATE_EPOCH } },
    'the tools': { tools: tools.map(({ name }) => name) },
    'the commit': {
      value: packagers.has('oci') && (await gitLabels(settings.project.file && dirname(settings.project.file))),
    },
    BusyBox: { paths: busybox ? [join(busybox, 'busybox')] : [] },
    'otp-cross': { paths: ownFiles },
  };
}

function isIntact({ file, sha256 }: Output): boolean {
  const sums = join(file, '../SHA256SUMS');
  if (![file, sums].every((path) => existsSync(path))) return false;
  return readFileSync(sums, 'utf8').includes(`${sha256}  ${basename(file)}\n`) && digestOfFile(file) === sha256;
}

/**
 * Runs `stages` unless the packages that they last wrote are up to date. That cannot be known with a project, a key, a
 * board, the user's sysroot or a base image.
 */
export async function unlessUpToDate(
  name: string,
  runtime: Runtime | undefined,
  stages: Task<Packaged>,
  job: PackagingJob,
  context: Context,
): Promise<Packaged | undefined> {
  const { application, signing, out } = job.settings;
  if (
    !runtime?.digest ||
    application ||
    signing ||
    runtime.runWith ||
    runtime.provenance.rootsGiven ||
    hasBaseImage(job)
  )
    return perform(stages, context);
  let ran = false;
  const receipt = valueTask<Packaged | undefined>({
    id: `packages-${name}-${digestOf(resolve(out)).slice(0, 12)}`,
    title: `Package ${name}`,
    kind: 'group',
    inputs: () => inputsOf(runtime, job, context),
    holds: (packaged) => packaged?.outputs.every(isIntact) === true,
    run: () => {
      ran = true;
      return perform(stages, context);
    },
  });
  const packaged = await perform(receipt, context);
  if (!ran) note(context, `The packages for ${name} are up to date.`);
  return packaged;
}
