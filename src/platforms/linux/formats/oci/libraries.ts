import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { SystemFile } from '../../../../package/format/root.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { InputError } from '../../../../system/report/errors.js';
import { findLibraries, followWithin, libraryAt } from '../../../../target/runner-libraries.js';
import { neededLibraries } from '../parts/needs.js';

/** glibc loads these on demand, so no header names them. From 2.34 it has the first two built in. */
const glibcPlugins: string[] = ['libnss_files.so.2', 'libnss_dns.so.2', 'libgcc_s.so.1'];

export function copyOf(source: string, path: string): SystemFile {
  return { path, content: readFileSync(source), mode: 0o755 };
}

function notFound(what: string, sysroots: string[]): InputError {
  return new InputError(`the image needs the target's ${what}, which is not under ${sysroots.join(' or ')}`, {
    hint: "give a folder with the target's libraries as --sysroot",
  });
}

/** The loader, and every library that the binaries need directly or through another, all for /lib. */
export function libraryFiles(sysroots: string[], emulator: Elf, binaries: Elf[]): SystemFile[] {
  const { interpreter } = emulator;
  if (interpreter === undefined) return [];
  const { loader, root = '/', folders } = findLibraries(emulator, sysroots);
  if (loader === undefined) throw notFound(basename(interpreter), sysroots);
  const locate = (soname: string): Elf | undefined =>
    folders.flatMap((folder) => libraryAt(followWithin(root, join(folder, soname)), emulator) ?? [])[0];
  const musl = interpreter.includes('musl');
  const found = new Map([[basename(interpreter), loader]]);
  const wanted = [
    ...neededLibraries(binaries).map(({ soname }) => soname),
    ...(musl ? [] : glibcPlugins.filter(locate)),
  ];
  for (const soname of wanted) {
    // musl's loader is its C library too.
    if (found.has(soname) || (musl && /^libc\.(so$|musl)/.test(soname))) continue;
    const library = locate(soname);
    if (library === undefined) throw notFound(soname, sysroots);
    found.set(soname, library.path);
    wanted.push(...library.needed);
  }
  return [...found].map(([soname, source]) => copyOf(source, `/lib/${soname}`));
}
