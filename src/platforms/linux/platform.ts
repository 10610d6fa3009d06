import type { ReleasePlatform } from '../../package/platform.js';
import { linuxVerify } from './checks/files.js';
import { runInstall } from './install.js';
import { linuxLaunch } from './launch/start.js';
import { linuxService } from './service/scripts.js';

export const linuxPlatform: ReleasePlatform = {
  launch: linuxLaunch,
  verify: linuxVerify,
  service: linuxService,
  stage: {
    isStrippable: (): boolean => true,
    binutils: ({ triplet }): string => `binutils-${triplet.replace('_', '-')}`,
    install: runInstall,
  },
  install: runInstall,
  defaultFormat: 'tar',
};
