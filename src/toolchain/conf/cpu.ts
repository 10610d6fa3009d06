import { basename, dirname } from 'node:path';
import { type Target, targets } from '../../target/table.js';
import { parseTriplet } from '../../target/triplet.js';
import { compilerOf } from './compiler.js';
import type { Conf } from './types.js';

type Model = [family: string, spellings: RegExp, qemu?: string];

// The values of -mcpu and -march that QEMU has a model for, by its name where that differs. MIPS is absent, because
// its kernels stand in for a missing FPU and QEMU does not.
const models: Model[] = [
  ['powerpc', /^(8548|e500)$/, 'e500v2'],
  ['powerpc', /^8540$/, 'e500v1'],
  ['powerpc', /^(e500mc|e300c[23]|603e|604e?|750|7400|7450)$/],
  ['powerpc64', /^(e5500|e6500|power[789])$/],
  ['powerpc64le', /^power[89]$/],
  ['arm', /^(armv5te?|arm926ej-s)$/, 'arm926'],
  ['arm', /^(armv6(k|kz|zk|z|j)?(\+fp)?|arm1176jzf?-s)$/, 'arm1176'],
  ['arm', /^cortex-a([789]|15)$/],
  ['aarch64', /^cortex-a(35|53|57|72|76)$/],
  ['i686', /^i486$/, '486'],
  ['i686', /^(i586|pentium)$/, 'pentium'],
];

function machineFlags(conf: Conf): string[] {
  const { cc, cflags } = compilerOf(conf);
  return [...cc, ...cflags].filter((word) => word.startsWith('-m'));
}

/** The flag with which a conf chooses its CPU, and QEMU's model of that CPU, if it has one. */
export function namedCpu(conf: Conf): { flag: string; model: string } | undefined {
  const flags = machineFlags(conf);
  // Where both are given, -march decides the instructions.
  const flag = ['-march=', '-mcpu='].map((start) => flags.findLast((word) => word.startsWith(start))).find(Boolean);
  const [family, value = ''] = [parseTriplet(conf.host ?? '')?.facts?.cpu, flag?.split('=')[1]];
  const row = models.find(([cpu, spellings]) => cpu === family && spellings.test(value));
  return flag && row ? { flag, model: row[2] ?? value } : undefined;
}

/** The built-in target whose conf this is, unless the user has chosen the compiler, its CPU or the sysroot. */
function unchangedTarget(conf: Conf): Target | undefined {
  const { file = '', variables, lines } = conf;
  const target = targets.find((each) => /^(xcomp|\.)$/.test(basename(dirname(file))) && basename(file) === each.conf);
  if (target === undefined || machineFlags(conf).length > 0) return undefined;
  // A published runtime keeps only the conf's name, and has its sysroot and toolchain in its own folder.
  if (file === target.conf) return target;
  const { erl_xcomp_sysroot: sysroot } = variables;
  const ownSysroot = !sysroot || 'erl_xcomp_sysroot' in lines || basename(sysroot).startsWith(`${target.name}-`);
  const ownCompiler = /^[^/]+$|\/toolchain-[^/]+\/bin\//.test(compilerOf(conf).cc[0] ?? '');
  return ownSysroot && ownCompiler ? target : undefined;
}

/** QEMU's model of the oldest CPU that a conf's programs are meant to run on, where that is known. */
export function oldestCpuOf(conf: Conf): string | undefined {
  return namedCpu(conf)?.model ?? unchangedTarget(conf)?.oldestCpu;
}
