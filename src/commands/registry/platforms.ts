import type { ReleasePlatform } from '../../package/platform.js';
import { withLauncher } from '../../release/launch/launcher.js';
import type { Launch } from '../../release/launch/types.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import type { PlatformName } from '../../target/systems.js';
import { systemNamed } from '../../target/systems.js';
import type { Target } from '../../target/table.js';

const loaders: Record<PlatformName, () => Promise<ReleasePlatform>> = {
  unix: async () => (await import('../../platforms/linux/platform.js')).linuxPlatform,
  windows: async () => (await import('../../platforms/windows/platform.js')).windowsPlatform,
};

export function loadPlatform(name: PlatformName): Promise<ReleasePlatform> {
  return loaders[name]();
}

/** Starts any release by its own platform. */
export function launchWith(context: Context): Launch {
  return async (release, request, work) =>
    withLauncher((await loadPlatform(release.platform)).launch, release, request, context, work);
}

/** What running a target's programs takes. */
export async function runnerTools(target: Target): Promise<Tool[]> {
  return (await loadPlatform(systemNamed(target.triplet).platform)).launch.tools(target);
}
