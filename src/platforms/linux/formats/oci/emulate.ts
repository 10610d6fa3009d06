import { copyFileSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findBinaries } from '../../../../readers/elf/binaries.js';
import { sameCpu } from '../../../../readers/elf/read.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { shellQuote } from '../../../../system/exec/command.js';
import { attempt } from '../../../../system/exec/process.js';
import { isUtf8Name } from '../../../../system/files/names.js';
import { mendLibm } from '../../launch/qemu-faults.js';

const [hostShell, hostQemu] = ['/.host/sh', '/.host/qemu'];

/** Copies a program of this machine into `root`, with its libraries at their own paths, where another CPU's never are. */
async function addHostProgram(root: string, program: string, place: string): Promise<void> {
  const libraries = (await attempt('ldd', [program])).stdout.match(/(?<=\s)\/\S+(?= \()/g) ?? [];
  for (const [from, to] of [[program, place], ...libraries.map((path) => [path, path])] as [string, string][]) {
    mkdirSync(dirname(join(root, to)), { recursive: true });
    copyFileSync(from, join(root, to));
  }
}

/**
 * Lets the programs of an unpacked image start each other on another CPU, with no help from the kernel: each becomes a
 * script that gives the program itself to QEMU. The image's /lib is named outright, as LD_LIBRARY_PATH would reach QEMU.
 */
export async function emulateRoot(root: string, emulator: Elf, qemu: string): Promise<void> {
  const programs = findBinaries(root, (path) => !path.startsWith('lib/') && isUtf8Name(path)).binaries.filter(
    ({ elf }) => elf.isProgram && sameCpu(elf, emulator),
  );
  for (const { path, elf } of programs) {
    const [file, real] = [join(root, path), `/${join(dirname(path), `.emulated-${basename(path)}`)}`];
    const { mode } = statSync(file);
    renameSync(file, join(root, real));
    const start = elf.interpreter ? [elf.interpreter, '--library-path', '/lib'].map(shellQuote).join(' ') : '-0 "$0"';
    writeFileSync(file, `#!${hostShell}\nexec ${hostQemu} ${start} ${shellQuote(real)} "$@"\n`, { mode: mode | 0o555 });
  }
  for (const mended of mendLibm(emulator, [root], join(root, '.host'))) {
    renameSync(join(mended, 'lib/libm.so.6'), join(root, 'lib/libm.so.6'));
  }
  await addHostProgram(root, '/bin/sh', hostShell);
  await addHostProgram(root, qemu, hostQemu);
}
