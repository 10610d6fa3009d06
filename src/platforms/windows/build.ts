import type { BuildPlatform, PlatformSetup } from '../../build/plan/platform.js';
import type { Tree } from '../../otp/tree.js';
import type { Context } from '../../system/report/context.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { requireSupportedRelease, setUpMingw } from './mingw/setup.js';
import { setUpMsvc } from './msvc/setup.js';

const isMingw = ({ host = '' }: Conf): boolean => /-mingw(32|64)$/.test(host);

/** A cross build with MinGW-w64, or the build on Windows that `env_win32` has set up. */
export const windowsBuild: BuildPlatform = {
  applies: (conf: Conf): boolean =>
    isMingw(conf) || (conf.host === undefined && process.env.OVERRIDE_TARGET === 'win32'),
  accept: (tree: Tree, conf: Conf): void => {
    if (isMingw(conf)) requireSupportedRelease(tree);
  },
  prepare: async (tree: Tree, conf: Conf, context: Context): Promise<PlatformSetup> =>
    (isMingw(conf) ? setUpMingw : setUpMsvc)(tree, conf, context),
};
