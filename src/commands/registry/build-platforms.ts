import type { BuildPlatform } from '../../build/plan/platform.js';
import { oseBuild } from '../../platforms/ose/platform.js';
import { windowsBuild } from '../../platforms/windows/build.js';
import type { Conf } from '../../toolchain/conf/types.js';

/** Finds the system that OTP's ordinary cross build does not cover. */
export async function buildPlatformOf(conf: Conf): Promise<BuildPlatform | undefined> {
  return [oseBuild, windowsBuild].find(({ applies }) => applies(conf));
}
