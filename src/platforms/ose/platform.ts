import type { BuildPlatform, PlatformSetup } from '../../build/plan/platform.js';
import type { Tree } from '../../otp/tree.js';
import { warn } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { guessBuild, overriddenTarget, systemOf } from '../../toolchain/conf/system.js';
import type { Conf } from '../../toolchain/conf/types.js';
import { requirePort } from './config/port.js';
import { checkFixedPaths, deltaEnvironment, planDelta } from './delta.js';

/** The CPU that `env_ose` chose, if it has been used. */
function deltaCpu(conf: Conf): string | undefined {
  return /^ose_(.*)$/s.exec(overriddenTarget(conf) ?? '')?.[1];
}

/** Refuses a tree without the port. Nothing else about an OSE conf matters until this holds. */
function acceptOseTree(tree: Tree, conf: Conf): void {
  const cpu = deltaCpu(conf);
  if (cpu !== undefined && conf.host !== undefined) {
    throw new InputError(`OVERRIDE_TARGET is ose_${cpu}, from env_ose, but the host is ${conf.host}`, {
      hint: 'unset OVERRIDE_TARGET and OVERRIDE_CONFIGURE, or configure with no host for OSE Delta',
    });
  }
  requirePort(tree, cpu === undefined ? '5' : 'delta');
}

/** OSE Delta has a route of its own. OSE 5 is an ordinary cross build, in the trees that have it. */
export const oseBuild: BuildPlatform = {
  applies: (conf): boolean => systemOf(conf).section === 'ose' || deltaCpu(conf) !== undefined,
  accept: acceptOseTree,
  prepare: async (tree, conf, context): Promise<PlatformSetup> => {
    const cpu = deltaCpu(conf);
    if (cpu === undefined) return { env: {}, cross: true };
    const [env, target] = [deltaEnvironment(cpu), `ose_${cpu}`];
    for (const finding of checkFixedPaths(tree, target)) warn(context, finding);
    return { env, cross: true, plans: planDelta(tree, target, await guessBuild(tree), conf.args) };
  },
};
