import type { RunnerChoice } from '../../target/runner.js';
import { oldestCpuOf } from '../../toolchain/conf/cpu.js';
import type { Provenance } from '../layout/provenance.js';

/** A release runs on the oldest CPU that it is meant for, unless it is given libraries that may need a newer one. */
export function runnerChoice({ roots, rootsGiven, conf }: Provenance, runWith: string | undefined): RunnerChoice {
  return { runWith, roots, cpu: conf && !rootsGiven ? oldestCpuOf(conf) : undefined };
}
