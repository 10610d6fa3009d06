import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { ElfIdentity } from '../readers/elf/types.js';
import { peSystem, readPe } from '../readers/pe.js';
import { cpuNamed, describeCpu } from './cpus.js';

/** What machine a file's code is for. */
export interface Code extends ElfIdentity {
  format: 'ELF' | 'PE';
}

export function codeForCpu(name: string, format: Code['format'] = 'ELF'): Code | undefined {
  const cpu = cpuNamed(name);
  return cpu && { format, machine: cpu.elfMachine, bits: cpu.bits, byteOrder: cpu.byteOrder };
}

function readStart(path: string, length: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}

/** The code in a program, an object, or a shared or static library; nothing for any other file. */
export function codeIn(path: string): Code | undefined {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  let bytes = readStart(path, 64);
  if (bytes.toString('latin1', 0, 2) === 'MZ') return codeForCpu(readPe(path)?.cpu ?? '', 'PE');
  if (bytes.toString('latin1', 0, 8) === '!<arch>\n') {
    // The first member comes after the archive's index.
    bytes = readStart(path, 2_000_000);
    bytes = bytes.subarray(Math.max(0, bytes.indexOf('\x7fELF', 0, 'latin1')));
  }
  if (bytes.length < 20 || bytes.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  const big = bytes[5] === 2;
  const number = big ? bytes.readUInt16BE(18) : bytes.readUInt16LE(18);
  return { format: 'ELF', machine: number, bits: bytes[4] === 2 ? 64 : 32, byteOrder: big ? 'big' : 'little' };
}

/** ELF's numbers for the 32-bit relatives of 64-bit CPUs: x86, PowerPC and SPARC. */
const narrowerMachines: Record<number, number[]> = { 62: [3], 21: [20], 43: [2, 18], 2: [18] };

/** Whether `code` suits a host. A 64-bit one may be given 32-bit code, as with `-m32`, x32 and n32. */
export function suits(code: Code, host: Code): boolean {
  const sameFamily = code.machine === host.machine || narrowerMachines[host.machine]?.includes(code.machine) === true;
  return sameFamily && code.format === host.format && code.byteOrder === host.byteOrder && code.bits <= host.bits;
}

export function describeCode(code: Code): string {
  return `${code.format === 'PE' ? `${peSystem} on ` : ''}${describeCpu(code)}`;
}
