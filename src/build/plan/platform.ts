import type { Tree } from '../../otp/tree.js';
import type { Context } from '../../system/report/context.js';
import type { Step } from '../../system/steps/step.js';
import type { Conf } from '../../toolchain/conf/types.js';
import type { CompilerWrapper } from '../../toolchain/identity/survey.js';

/** How the build of a platform departs from an ordinary one. */
export interface PlatformSetup extends CompilerWrapper {
  /** Replaces the arguments of the target's configure. */
  configureArgs?: string[];
  /** Added to the environment of the target's configure and of make. */
  env: Record<string, string>;

  /** Whether the target's programs cannot run here, so that a bootstrap for the build machine is needed. */
  cross: boolean;
  /** Replace the ordinary plans. Nothing is cached for such a build. */
  plans?: { configure: Step[]; boot: Step[] };
}

/** A system that OTP's ordinary cross build does not cover. */
export interface BuildPlatform {
  /** Decided from the conf and the environment. */
  applies: (conf: Conf) => boolean;
  /** Refuses a tree that cannot be built for the platform, before anything is said about the conf. */
  accept?: (tree: Tree, conf: Conf) => void;
  /**
   * Runs before configure, under the tree's lock. It may refuse the tree, patch it, and write helpers into
   * `<tree>/.otp-cross/`. It must be repeatable, and change nothing in a dry run.
   */
  prepare: (tree: Tree, conf: Conf, context: Context) => Promise<PlatformSetup>;
}
