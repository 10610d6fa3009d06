import { type Cpu, cpuNamed } from './cpus.js';

export interface Triplet {
  /** As it is spelt in the triplet. */
  cpu: string;
  /** `unknown` where the triplet names none. */
  vendor: string;
  /** Such as `linux` or `darwin`. */
  os: string;
  /** What follows the system: `gnu`, `gnueabihf`, `musl`, or nothing. */
  abi: string;
  /** Absent for a CPU that otp-cross does not know. */
  facts?: Cpu;
}

// Only these tell CPU-SYSTEM-ABI from CPU-VENDOR-SYSTEM.
const kernels: RegExp = /^(linux|uclinux|kfreebsd|knetbsd|nto|windows)$/;

/** Splits `CPU[-VENDOR]-SYSTEM[-ABI]`; gives nothing for text of another shape. */
export function parseTriplet(text: string): Triplet | undefined {
  if (!/^\w[\w.]*(-[\w.]+){1,3}$/.test(text)) return undefined;
  const [cpu = '', ...rest] = text.split('-');
  const hasVendor = rest.length === 3 || (rest.length === 2 && !kernels.test(rest[0] ?? ''));
  const [vendor = '', os = '', abi = ''] = hasVendor ? rest : ['unknown', ...rest];
  return { cpu, vendor, os, abi, facts: cpuNamed(cpu) };
}
