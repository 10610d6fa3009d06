import type { Runtime } from '../../app/runtime/platform.js';
import { publish, sign, tryPackages } from '../../package/deliver.js';
import type { Packaged } from '../../package/job.js';
import { pack } from '../../package/pack.js';
import { projectRelease, stage } from '../../package/prepare.js';
import { shrink } from '../../package/shrink.js';
import type { Task } from '../../system/tasks/task.js';
import type { PackagingJob } from './job.js';
import { verify } from './verify.js';

/**
 * From a runtime to its packages. `ship` builds the runtime, and `package` is given one. A stage that the job does not
 * ask for leaves itself out.
 */
export function stagesFrom(runtime: Task<Runtime>, job: PackagingJob): Task<Packaged> {
  const release = projectRelease(runtime, job);
  const shrunk = shrink(release, job);
  const staged = stage(runtime, shrunk, job);
  const verified = verify(runtime, staged, job.checks);
  const packed = pack(runtime, verified, job);
  const tried = tryPackages(packed, job);
  const signed = sign(tried, job);
  return publish(signed, job);
}
