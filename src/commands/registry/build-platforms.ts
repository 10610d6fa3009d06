import type { Platform } from '../../build/plan/platform.js';
import { osePlatform } from '../../platforms/ose/platform.js';
import { windowsPlatform } from '../../platforms/windows/build.js';
import type { Conf } from '../../toolchain/conf/types.js';

/** The systems that OTP's ordinary cross build does not cover. */
const platforms: Platform[] = [osePlatform, windowsPlatform];

export function platformOf(conf: Conf): Platform | undefined {
  return platforms.find(({ applies }) => applies(conf));
}
