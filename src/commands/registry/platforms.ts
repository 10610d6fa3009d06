import type { ReleasePlatform } from '../../package/platform.js';
import { linuxPlatform } from '../../platforms/linux/platform.js';
import { windowsPlatform } from '../../platforms/windows/platform.js';
import { withLauncher } from '../../release/launch/launcher.js';
import type { Launch } from '../../release/launch/types.js';
import type { Tool } from '../../system/exec/tools.js';
import type { Context } from '../../system/report/context.js';
import type { InputError } from '../../system/report/errors.js';
import type { PlatformName } from '../../target/systems.js';
import { systemNamed } from '../../target/systems.js';
import type { Target } from '../../target/table.js';

export const platforms: Record<PlatformName, ReleasePlatform> = { unix: linuxPlatform, windows: windowsPlatform };

/** Starts any release by its own platform. */
export function launchWith(context: Context): Launch {
  return (release, request, work) => withLauncher(platforms[release.platform].launch, release, request, context, work);
}

/** What running a target's programs takes. */
export function runnerTools(target: Target): Tool[] {
  return platforms[systemNamed(target.triplet).platform].launch.tools(target);
}

export function runnerObstacle(target: Target): InputError | undefined {
  return platforms[systemNamed(target.triplet).platform].launch.obstacle?.();
}
