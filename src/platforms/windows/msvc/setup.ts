import { join } from 'node:path';
import type { PlatformSetup } from '../../../build/plan/platform.js';
import type { Tree } from '../../../otp/tree.js';
import type { Command } from '../../../system/exec/command.js';
import { findProgram } from '../../../system/exec/tools.js';
import type { Context } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import type { Conf } from '../../../toolchain/conf/types.js';

/** The build that `env_win32` sets up, with otp_build's commands. It runs what it builds, so it is no cross build. */
export function setUpMsvc(tree: Tree, conf: Conf, context: Context): PlatformSetup {
  if (findProgram('cc.sh') === undefined) {
    throw new InputError("OVERRIDE_TARGET is win32, but OTP's cc.sh is not on PATH", {
      hint: 'run eval "$(otp-cross env_win32 x64)" again; or unset OVERRIDE_TARGET, and cross-build with --target win64',
    });
  }
  const { CONFIG_SUBTYPE, OVERRIDE_CONFIG_CACHE: cache, OVERRIDE_CONFIG_CACHE_STATIC: staticCache } = process.env;
  const system = `local-${CONFIG_SUBTYPE === 'win64' ? 'x86_64' : 'x86'}-pc-windows`;
  const configureArgs = [
    ...['build', 'host', 'target'].map((role) => `--${role}=${system}`),
    `--cache-file=${cache || '/dev/null'}`,
    ...conf.args,
  ];
  const inTree = (file: string, args: string[]): Command => ({ file, args, cwd: tree.root });
  const seedCache = cache && staticCache ? [inTree('cp', ['-f', staticCache, cache])] : [];
  const make = inTree('make', [`-j${context.jobs}`, `BOOTSTRAP_ROOT=${tree.root}`, 'TARGET=win32', 'all']);
  return {
    cross: false,
    configureArgs,
    env: { OVERRIDE_TARGET: 'win32' },
    plans: {
      configure: [
        {
          id: 'configure',
          title: 'Configuring for MSVC',
          work: [...seedCache, inTree(join(tree.root, 'configure'), configureArgs)],
        },
      ],
      boot: [{ id: 'boot', title: 'Building with MSVC', work: [make] }],
    },
  };
}
