import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { SystemFile } from '../../../../package/format/root.js';
import type { Elf } from '../../../../readers/elf/types.js';
import { listFolder } from '../../../../system/files/walk.js';
import { InputError } from '../../../../system/report/errors.js';
import { findLibraries, followWithin, type Libraries, libraryAt } from '../../../../target/runner-libraries.js';
import { type Need, neededLibraries } from '../parts/needs.js';
import { type Base, resolveIn } from './base.js';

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

function locate({ root = '/', folders }: Libraries, soname: string, emulator: Elf): Elf | undefined {
  return folders.flatMap((folder) => libraryAt(followWithin(root, join(folder, soname)), emulator) ?? [])[0];
}

/** The base's libraries, if it has the target's loader. One with no C library at all, as a static one, is fine too. */
function librariesOf({ name, root }: Base, emulator: Elf): Libraries | undefined {
  const libraries = findLibraries(emulator, [root]);
  if (libraries.loader !== undefined) return libraries;
  const other = ['/lib', '/lib64']
    .flatMap((folder) => listFolder(root + resolveIn(root, folder)))
    .find((entry) => /^ld(64)?[.-].*so/.test(entry.name));
  if (other === undefined) return undefined;
  throw new InputError(
    `the base image ${name} has the loader ${other.name}, and the target's is ${emulator.interpreter}`,
    {
      hint: 'use a musl target for a base such as Alpine, and a glibc target for one such as Debian',
    },
  );
}

function requireVersions({ soname, versions }: Need, { versionsDefined }: Elf, base: Base | undefined): void {
  // musl has no symbol versions, and its loader ignores them.
  const missing = versionsDefined.length > 0 ? versions.filter((version) => !versionsDefined.includes(version)) : [];
  if (missing.length === 0) return;
  throw new InputError(`${soname} of the base image ${base?.name} is too old: it lacks ${missing.join(', ')}`, {
    hint: "use a newer base image, or build for this one's glibc with --glibc",
  });
}

/** The loader, and every library that the binaries need directly or through another, unless the base image has it. */
export function libraryFiles(sysroots: string[], emulator: Elf, binaries: Elf[], base?: Base): SystemFile[] {
  const { interpreter } = emulator;
  if (interpreter === undefined) return [];
  const [own, present] = [findLibraries(emulator, sysroots), base && librariesOf(base, emulator)];
  const musl = interpreter.includes('musl');
  const found = new Map<string, string>();
  const wanted = neededLibraries(binaries);
  if (present === undefined) {
    if (own.loader === undefined) throw notFound(basename(interpreter), sysroots);
    found.set(basename(interpreter), own.loader);
    const plugins = musl ? [] : glibcPlugins.filter((soname) => locate(own, soname, emulator));
    wanted.push(...plugins.map((soname) => ({ soname, versions: [] })));
  }
  for (const need of wanted) {
    const { soname } = need;
    // musl's loader is its C library too.
    if (found.has(soname) || (musl && /^libc\.(so$|musl)/.test(soname))) continue;
    const theirs = present && locate(present, soname, emulator);
    if (theirs) {
      requireVersions(need, theirs, base);
      continue;
    }
    const library = locate(own, soname, emulator);
    if (library === undefined) throw notFound(soname, sysroots);
    found.set(soname, library.path);
    wanted.push(...neededLibraries([library]));
  }
  return [...found].map(([soname, source]) => copyOf(source, `/lib/${soname}`));
}
