import { requireSandboxTools } from '../../app/verify/isolation.js';
import { packagingTools } from '../../package/job.js';
import { withSigner } from '../../system/exec/gnupg.js';
import { requireTools } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import type { Task } from '../../system/tasks/task.js';
import { takesShellLine } from '../../target/runner-command.js';
import type { PackagingJob } from './job.js';
import type { ResolvedSettings } from './settings.js';

/**
 * Finds a missing tool, or a key that cannot sign, before the work and not after it. Where all runtimes are
 * `published`, a check that lacks its tool is skipped instead.
 */
export function preflight(jobs: PackagingJob[], { signing }: ResolvedSettings, published: boolean = false): Task {
  const tools = jobs.flatMap(({ packagers, settings }) => packagingTools(packagers, settings));
  const booted = jobs.find(({ application }) => application)?.checks;
  const run = async (context: Context): Promise<void> => {
    await requireTools(tools, context);
    // A remote shell needs no sandbox, and is told from an emulator only by trying it.
    if (booted && (!published || context.installTools) && !(booted.runWith && (await takesShellLine(booted.runWith))))
      await requireSandboxTools(booted.verifyNetwork, context);
    if (signing) await withSigner(signing, context, async () => {});
  };
  return { title: `Check the tools${signing ? ' and the signing key' : ''}`, run };
}
