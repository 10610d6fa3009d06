import type { BuildTools } from '../../build/tracking/session.js';
import { findProgram } from '../../system/exec/tools.js';
import type { Portability } from '../../target/portability.js';
import type { RunOptions } from './context.js';
import type { SourceOptions } from './source.js';

export interface BuildOptions extends RunOptions {
  /** An installed Erlang of the same release, to use in place of building a bootstrap. */
  bootstrap?: string;
  /** A host list in the form of `DISTCC_HOSTS`. */
  distcc?: string;
}

export interface ConfigureOptions extends BuildOptions, Portability {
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

export type TreeOptions = BuildOptions & SourceOptions;

export function buildToolsOf({ bootstrap, distcc, jobs }: BuildOptions): BuildTools {
  const make = process.env.MAKE || (process.platform !== 'linux' && findProgram('gmake') ? 'gmake' : 'make');
  return { make, bootstrap, distcc: distcc ? { hosts: distcc, jobs } : undefined };
}
