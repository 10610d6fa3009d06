import type { ServicePlatform } from '../app/runtime/platform.js';
import type { VerifyPlatform } from '../release/checks/subject.js';
import type { LaunchPlatform } from '../release/launch/types.js';
import type { Install, StagePlatform } from './stage/platform.js';

/** All that a platform gives the floors below it, once there is a release. */
export interface ReleasePlatform {
  launch: LaunchPlatform;
  verify: VerifyPlatform;
  service: ServicePlatform;
  stage: StagePlatform;
  /** For the `install` command. */
  install: Install;
  defaultFormat: string;
}
