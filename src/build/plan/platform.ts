import type { Tree } from '../../otp/tree.js';
import type { RunOptions } from '../../system/report/context.js';
import type { Step } from '../../system/steps/step.js';
import type { Conf } from '../../toolchain/conf/types.js';

/** otp_build's `-a`, `-s` and `-t`. */
export type Size = 'all' | 'small' | 'tiny';

export interface BuildOptions extends RunOptions {
  /** An installed Erlang of the same release, to use in place of building a bootstrap. */
  bootstrap?: string;
  /** A host list in the form of `DISTCC_HOSTS`. */
  distcc?: string;
}

export interface ConfigureOptions extends BuildOptions {
  /** A conf's path or name. */
  xcompConf?: string;
  /** A built-in target, by triplet or short name. */
  target?: string;
  /** Flags and `VAR=VALUE` words for OTP's configure. */
  args?: string[];
  /** `false` skips the conf check. */
  check?: boolean;
  /** `false` passes the conf on without measuring the target. */
  probe?: boolean;
  /** The command that runs target programs, in place of QEMU. */
  runWith?: string;
}

/** Where a source tree came from. */
export interface Origin {
  kind: 'folder' | 'tarball' | 'git' | 'release' | 'debian';
  /** For people: a file name, a URL and commit, a version, or a package and its version. */
  description: string;
  sha256?: string;
}

export interface DisabledApplication {
  name: string;
  reason: string;
}

/** How a release was built. It is kept in the cache, so that the release holds only OTP's own files. */
export interface BuildRecord {
  format: 1;
  otpVersion: string;
  origin: Origin;
  /** The tree that it was built in. */
  tree: string;
  size: Size;
  /** As configure got it: with the sysroot and the probes' results. */
  conf: Conf;
  configureArgs: string[];
  /** The first line of the C compiler's `--version`. */
  compiler: string;
  disabled: DisabledApplication[];
}

/** How the build of a platform departs from an ordinary one. */
export interface PlatformSetup {
  /** Replaces the arguments of the target's configure. */
  configureArgs?: string[];
  /** Added to the environment of the target's configure and of make. */
  env: Record<string, string>;
  /** The C compiler that really runs, where `CC` is a wrapper. Its programs and headers key the cache. */
  compiler?: string[];
  /** Other files and folders whose contents affect the build. */
  inputs?: string[];
  /** Whether the target's programs cannot run here, so that a bootstrap for the build machine is needed. */
  cross: boolean;
  /** Replace the ordinary plans. Nothing is cached for such a build. */
  plans?: { configure: Step[]; boot: Step[] };
}

/** A system that OTP's ordinary cross build does not cover. */
export interface Platform {
  /** Decided from the conf and the environment. */
  applies: (conf: Conf) => boolean;
  /** Refuses a tree that cannot be built for the platform, before anything is said about the conf. */
  accept?: (tree: Tree, conf: Conf) => void;
  /**
   * Runs before configure, under the tree's lock. It may refuse the tree, patch it, and write helpers into
   * `<tree>/.otp-cross/`. It must be repeatable, and change nothing in a dry run.
   */
  prepare: (tree: Tree, conf: Conf, options: ConfigureOptions) => Promise<PlatformSetup>;
}
