import { copyFileSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findBinaries } from '../../../../readers/elf/binaries.js';
import { sameCpu } from '../../../../readers/elf/read.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { shellQuote } from '../../../../system/exec/command.js';
import { attempt } from '../../../../system/exec/process.js';
import { isUtf8Name } from '../../../../system/files/names.js';
import { isWithin } from '../../../../system/files/paths.js';
import { findLibraries } from '../../../../target/runner-libraries.js';
import { mendLibm } from '../../launch/qemu-faults.js';
import { hasPath, resolveIn } from './base.js';

const [hostShell, hostQemu] = ['/.host/sh', '/.host/qemu'];

/** Copies a program of this machine into `root`, with its libraries at their own paths, where another CPU's never are. */
async function addHostProgram(root: string, program: string, place: string): Promise<void> {
  const libraries = (await attempt('ldd', [program])).stdout.match(/(?<=\s)\/\S+(?= \()/g) ?? [];
  for (const [from, to] of [[program, place], ...libraries.map((path) => [path, path])] as [string, string][]) {
    const file = root + resolveIn(root, to);
    mkdirSync(dirname(file), { recursive: true });
    copyFileSync(from, file);
  }
}

/**
 * Lets the programs of an unpacked image start each other on another CPU, with no help from the kernel: each becomes a
 * script that gives the program itself to QEMU. The image's /lib is named outright, as LD_LIBRARY_PATH would reach QEMU.
 * That loses a program's name, which BusyBox needs, so it is done only for those in the folder `ours`.
 */
export async function emulateRoot(
  root: string,
  ours: string,
  emulator: Elf,
  qemu: string,
  cpu?: string,
): Promise<void> {
  const runner = cpu ? `${hostQemu} -cpu ${shellQuote(cpu)}` : hostQemu;
  const programs = findBinaries(root, (path) => !/\.so(\.\d+)*$/.test(path) && isUtf8Name(path)).binaries.filter(
    ({ elf }) => elf.isProgram && sameCpu(elf, emulator),
  );
  for (const { path, elf } of programs) {
    const [file, real] = [join(root, path), `/${join(dirname(path), `.emulated-${basename(path)}`)}`];
    const { mode } = statSync(file);
    renameSync(file, join(root, real));
    const loader = isWithin(ours, real) && elf.interpreter;
    const start = loader ? `${shellQuote(loader)} --library-path /lib` : '-0 "$0"';
    writeFileSync(file, `#!${hostShell}\nexec ${runner} ${start} ${shellQuote(real)} "$@"\n`, { mode: mode | 0o555 });
  }
  const folders = findLibraries(emulator, [root]).folders.map((folder) => `${folder.slice(root.length)}/libm.so.6`);
  const libm = folders.find((path) => hasPath(root, path)) ?? '/lib/libm.so.6';
  for (const mended of mendLibm(emulator, [root], join(root, '.host'))) {
    renameSync(join(mended, 'lib/libm.so.6'), root + resolveIn(root, libm));
  }
  await addHostProgram(root, '/bin/sh', hostShell);
  await addHostProgram(root, qemu, hostQemu);
}
