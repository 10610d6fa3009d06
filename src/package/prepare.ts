// The stages that make the files of a package.

import type { Runtime } from '../app/runtime/platform.js';
import { type Bundle, stageApplication } from '../app/stage.js';
import { withPlainUmask } from '../system/files/umask.js';
import { type Context, note } from '../system/report/context.js';
import { execute } from '../system/tasks/execute.js';
import type { Task } from '../system/tasks/task.js';
import { after, type Batch, type Job } from './job.js';
import { payloadFolder, type Staging, stagePayload } from './stage/payload.js';

/** The project's own release with the runtime in it. Nothing where OTP itself is packaged. */
export function projectRelease(runtime: Task<Runtime>, { application, work }: Job): Task<Bundle> | undefined {
  if (application === undefined) return undefined;
  return after(runtime, `Build the release of ${application.path}, and put the runtime into it`, (otp, context) =>
    // The user's umask is for the packages. In their contents it would make every file private.
    withPlainUmask(() => stageApplication(application, otp, payloadFolder(work), context)),
  );
}

export function stagingOf(runtime: Runtime, { settings, platform }: Job, bundle?: Bundle): Staging {
  return { ...runtime.provenance, release: runtime, settings, platform, bundle };
}

export function stage(runtime: Task<Runtime>, release: Task<Bundle> | undefined, job: Job): Task<Batch> {
  return {
    title: 'Stage the files: strip them, and add the licences',
    needs: [release ?? runtime],
    run: async (context: Context): Promise<Batch> => {
      const staging = stagingOf(await execute(runtime, context), job, release && (await execute(release, context)));
      const staged = await withPlainUmask(() => stagePayload(staging, job.work, context));
      if (job.settings.debugSymbols && !staged.debugRoot)
        note(context, 'warning: this release has no debug symbols that can be split off');
      return { ...staged, packages: [] };
    },
  };
}
