import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readSymbols } from '../../../readers/elf/read.js';
import type { Elf } from '../../../readers/elf/types.js';
import { findProgram } from '../../../system/exec/tools.js';
import { writeAtomically } from '../../../system/files/atomic.js';
import { cpuForElf } from '../../../target/cpus.js';
import { toolchainRoots } from '../../../target/runner.js';
import { findLibraries, libraryAt } from '../../../target/runner-libraries.js';

export { jitFlags } from '../../../target/jit.js';

/**
 * A 64-bit kernel gives QEMU ext4's 64-bit positions in a folder, so that a 32-bit program without large-file support
 * finds every folder empty. For such a program, this makes a folder on tmpfs, whose positions are small.
 */
export function makeListableFolder(emulator: Elf): string | undefined {
  const narrow = emulator.bits === 32 && !emulator.interpreter?.includes('musl');
  if (!narrow || !readSymbols(emulator, 'dynamic').some(({ name }) => name === 'readdir')) return undefined;
  try {
    return mkdtempSync('/dev/shm/otp-cross-');
  } catch {
    // The release may be on a file system without the fault.
    return undefined;
  }
}

export function canRunFrom(folder: string): boolean {
  const trial = join(folder, 'trial');
  writeFileSync(trial, '', { mode: 0o755 });
  return findProgram(trial) !== undefined;
}

/** Where a whole copy of a release can be both listed and run, if its emulator needs such a place. */
export function listableParent(emulator: Elf): string | undefined {
  const folder = makeListableFolder(emulator);
  if (folder === undefined) return undefined;
  const usable = canRunFrom(folder);
  rmSync(folder, { recursive: true });
  return usable ? dirname(folder) : undefined;
}

const executableSection: number = 4;
const mffs: number = 0xfc00048e;
const targetRegister: number = 0x03e00000;
const variantBits: number = 0x001ff800;

/**
 * glibc's libm uses POWER9 variants of `mffs`, which older PowerPC CPUs run as plain `mffs`. QEMU 7.2 raises SIGILL
 * instead, in `math:sin/1` for one. This writes a libm with what the CPU would run, and gives a root that holds it.
 */
export function mendLibm(emulator: Elf, roots: string[], folder: string): string[] {
  if (!cpuForElf(emulator)?.cpu.startsWith('powerpc')) return [];
  const { folders } = findLibraries(emulator, [...roots, ...toolchainRoots(emulator)]);
  const libm = folders.map((each) => libraryAt(join(each, 'libm.so.6'), emulator)).find(Boolean);
  if (libm === undefined) return [];
  const code = readFileSync(libm.path);
  const [words, isLittle] = [new DataView(code.buffer, code.byteOffset), libm.byteOrder === 'little'];
  for (const { offset, size } of libm.sections.filter(({ flags }) => flags & executableSection)) {
    for (let at = offset; at + 4 <= Math.min(offset + size, code.length); at += 4) {
      const plain = (words.getUint32(at, isLittle) & ~variantBits) >>> 0;
      if ((plain & ~targetRegister) >>> 0 === mffs) words.setUint32(at, plain, isLittle);
    }
  }
  writeAtomically(join(folder, 'mended/lib/libm.so.6'), code);
  return [join(folder, 'mended')];
}
