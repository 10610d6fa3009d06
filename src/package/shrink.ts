import type { Bundle } from '../app/stage.js';
import { note } from '../system/report/context.js';
import type { Task } from '../system/tasks/task.js';
import { after, type Job } from './job.js';
import { dropUnreachable } from './shrink/modules.js';
import { payloadFolder } from './stage/payload.js';
import { dropDebugChunks } from './stage/slim.js';

/** The stage of `--shrink`. The bundle's scripts have been told to load modules as they are called. */
export function shrink(release: Task<Bundle> | undefined, { application, work }: Job): Task<Bundle> | undefined {
  if (!release || !application?.shrink) return release;
  return after(release, 'Drop the modules that nothing can reach', async (bundle, context) => {
    dropDebugChunks(payloadFolder(work));
    const dropped = dropUnreachable(payloadFolder(work), application.keep ?? []);
    note(context, `Dropped ${dropped.length} modules that nothing names`);
    return bundle;
  });
}
