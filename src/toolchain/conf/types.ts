import type { Portability } from '../../target/portability.js';

/** What is to be built: a conf file, the environment and the command line, merged as otp_build merges them. */
export interface Conf {
  /** The conf file's absolute path, if there is one. */
  file?: string;
  /** The target's triplet as the user wrote it. Without one the build is native. */
  host?: string;
  /** The build machine's triplet as the user wrote it, or `guess`. */
  build?: string;
  /** The final, non-empty value of each tool and `erl_xcomp_*` variable. */
  variables: Record<string, string>;
  /** The conf's line that last set each variable. */
  lines: Record<string, number>;
  /** The conf's other changes to the environment, which reach configure and make. `null` unsets. */
  exports: Record<string, string | null>;
  /** Configure's flags and `VAR=VALUE` words in otp_build's order: all but `--build`, `--host` and `--cache-file`. */
  args: string[];
  /** What `--glibc` or `--static` promised. */
  portability?: Portability;
}
