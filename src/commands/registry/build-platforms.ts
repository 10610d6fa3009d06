import type { BuildPlatform } from '../../build/plan/platform.js';
import type { Conf } from '../../toolchain/conf/types.js';

/** Finds the system that OTP's ordinary cross build does not cover. They are slow to load, and `boot` needs none. */
export async function buildPlatformOf(conf: Conf): Promise<BuildPlatform | undefined> {
  const platforms = [
    (await import('../../platforms/ose/platform.js')).oseBuild,
    (await import('../../platforms/windows/build.js')).windowsBuild,
  ];
  return platforms.find(({ applies }) => applies(conf));
}
