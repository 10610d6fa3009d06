import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { readArchiveMembers } from '../../readers/elf/archive.js';
import { readElf, sameCpu } from '../../readers/elf/read.js';
import type { Elf } from '../../readers/elf/types.js';
import { peSystem, readPe } from '../../readers/pe.js';
import type { Release } from '../../release/layout/read.js';
import { onDisk } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';
import { describeCpu } from '../../target/cpus.js';

export interface MachineCode {
  path: string;
  /** What it is, if the runtime cannot use it. */
  foreign?: string;
}

export function headOf(path: string, length: number = 8): Buffer {
  const head = Buffer.alloc(length);
  const descriptor = openSync(onDisk(path), 'r');
  readSync(descriptor, head);
  closeSync(descriptor);
  return head;
}

/** Whether a file is a program, a library or an object file, for any system. */
export function isMachineCode(file: string): boolean {
  return /^(7f454c46|4d5a9000|c[ef]faedfe|213c617263683e0a)/.test(headOf(file).toString('hex'));
}

/** Whether a folder has sources that compile to machine code. Its dependencies count only `withDependencies`. */
export function hasNativeSources(folder: string, withDependencies: boolean = false): boolean {
  const skipped = withDependencies ? /(^|\/)(\.git|node_modules)$/ : /(^|\/)(\.git|node_modules|deps|_build)$/;
  return walk(folder, ({ path }) => !skipped.test(path)).some(({ path }) => /\.(c|cc|cpp|cxx|rs|go|zig)$/.test(path));
}

function libcOf({ needed, interpreter = '' }: Elf): string | undefined {
  if (needed.includes('libc.so.6')) return 'glibc';
  return needed.some((name) => /^libc\.(so$|musl)/.test(name)) || interpreter.includes('musl') ? 'musl' : undefined;
}

function judgeElf(elf: Elf, { elf: emulator }: Release): string | undefined {
  if (emulator === undefined || !sameCpu(elf, emulator)) return `Linux code for ${describeCpu(elf)}`;
  if (emulator.interpreter === undefined && elf.type === 'shared' && !elf.isProgram) {
    return 'a shared library, which a static emulator cannot load';
  }
  const [libc, own] = [libcOf(elf), libcOf(emulator)];
  return libc && own && libc !== own ? `linked against ${libc}` : undefined;
}

function inspect(file: string, runtime: Release): Omit<MachineCode, 'path'> | undefined {
  const head = headOf(file);
  // A universal Mach-O file starts as a Java class does, but with a small count where that has its version.
  const machO = /^(c[ef]faedfe|feedfac[ef]|cafebabe000000[01])/.test(head.toString('hex'));
  if (machO) return { foreign: 'macOS code' };
  if (head.toString('latin1') === '!<arch>\n' && file.endsWith('.a')) {
    const other = readArchiveMembers(file).find((member) => !(runtime.elf && sameCpu(member, runtime.elf)));
    return { foreign: other && `Linux code for ${describeCpu(other)}` };
  }
  const elf = readElf(file);
  if (elf) return { foreign: judgeElf(elf, runtime) };
  const pe = head.toString('latin1', 0, 2) === 'MZ' ? readPe(file) : undefined;
  if (pe === undefined) return undefined;
  const fits = runtime.elf === undefined && pe.cpu === readPe(runtime.emulator)?.cpu;
  return { foreign: fits ? undefined : `${peSystem} code for ${pe.cpu}` };
}

/** Every program, library and object file under a folder, judged against the runtime. */
export function findMachineCode(folder: string, runtime: Release): MachineCode[] {
  return walk(folder).flatMap(({ path, kind }) => {
    const found = kind === 'file' && !path.endsWith('.beam') ? inspect(join(folder, path), runtime) : undefined;
    return found ? [{ path, ...found }] : [];
  });
}
