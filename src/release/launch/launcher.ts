import { withScratchFolder } from '../../system/files/atomic.js';
import type { Context } from '../../system/report/context.js';
import type { Release } from '../layout/read.js';
import { launchEnvironment, loopbackFlags } from './environment.js';
import type { Launcher, LaunchPlatform, LaunchRequest } from './types.js';

/** Runs `work` with a launcher for the release. Afterwards no process and no file of it is left. */
export function withLauncher<T>(
  platform: LaunchPlatform,
  release: Release,
  request: LaunchRequest,
  context: Context,
  work: (launcher: Launcher) => Promise<T>,
): Promise<T> {
  return withScratchFolder(async (folder) => {
    const env = await launchEnvironment(folder, request.inherit ?? false);
    const launcher = await platform.start({ release, folder, env, flags: loopbackFlags }, request, context);
    try {
      return await work(launcher);
    } finally {
      await launcher.close();
    }
  });
}
