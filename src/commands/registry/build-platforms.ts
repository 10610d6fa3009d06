import type { Conf } from '../conf/types.js';
import { osePlatform } from '../ose/platform.js';
import { windowsPlatform } from '../windows/platform.js';
import type { Platform } from './types.js';

/** The systems that OTP's ordinary cross build does not cover. */
const platforms: Platform[] = [osePlatform, windowsPlatform];

export function platformOf(conf: Conf): Platform | undefined {
  return platforms.find(({ applies }) => applies(conf));
}
