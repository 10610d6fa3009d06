import { targetForHost } from '../../target/find.js';
import type { RunnerChoice } from '../../target/runner.js';
import { oldestCpuOf } from '../../toolchain/conf/cpu.js';
import type { Provenance } from '../layout/provenance.js';

/** A release runs on the oldest CPU that it is meant for, unless it is given libraries that may need a newer one. */
export function runnerChoice({ roots, rootsGiven, conf, host }: Provenance, runWith: string | undefined): RunnerChoice {
  const oldest = conf ? oldestCpuOf(conf) : targetForHost(host ?? '')?.oldestCpu;
  return { runWith, roots, cpu: rootsGiven ? undefined : oldest };
}
