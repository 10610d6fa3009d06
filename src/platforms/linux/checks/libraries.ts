import { basename, dirname, join } from 'node:path';
import { sameCpu } from '../../../readers/elf/read.js';
import type { Elf } from '../../../readers/elf/types.js';
import { type Check, failed, firstFew, passed, skipped } from '../../../release/checks/check.js';
import type { Subject } from '../../../release/checks/subject.js';
import type { Portability } from '../../../target/portability.js';
import { toolchainRoots } from '../../../target/runner.js';
import { findLibraries, type Libraries, libraryAt } from '../../../target/runner-libraries.js';

function locate(name: string, user: Elf, { folders, loader, root = '/' }: Libraries): Elf | undefined {
  const own = user.rpath.map((folder) =>
    /^\$\{?ORIGIN/.test(folder) ? folder.replace(/^\$\{?ORIGIN\}?/, () => dirname(user.path)) : join(root, folder),
  );
  // musl's loader is its C library.
  const builtIn = loader && (/^libc\.(musl-.*|so)$/.test(name) || name === basename(loader)) ? [loader] : [];
  for (const path of [...builtIn, ...[...own, ...folders].map((folder) => join(folder, name))]) {
    const library = libraryAt(path, user);
    if (library) return library;
  }
  return undefined;
}

/** Follows each file's needs as the loader would, through the libraries that it finds. */
function resolveAll(files: Elf[], libraries: Libraries): Set<string> {
  const problems = new Set<string>();
  const queue = new Map(files.map((elf) => [elf.path, elf]));
  for (const user of queue.values()) {
    for (const name of user.needed) {
      const library = locate(name, user, libraries);
      const lacking = (user.versionsNeeded[name] ?? []).filter((each) => !library?.versionsDefined.includes(each));
      if (library === undefined) problems.add(`${basename(user.path)} needs ${name}, which is missing`);
      else if (lacking.length > 0 && library.versionsDefined.length > 0) {
        problems.add(`${basename(user.path)} needs ${lacking.join(' and ')}, which ${library.path} lacks`);
      }
      if (library && !queue.has(library.path)) queue.set(library.path, library);
    }
  }
  return problems;
}

/** What the files need beyond what `--glibc` or `--static` promised. */
function brokenPromises(files: Elf[], { glibc, static: isStatic }: Portability): string[] {
  const own = files.map(({ path, soname }) => soname ?? basename(path));
  const allowed = (name: string): boolean =>
    !isStatic && (glibc === undefined || own.includes(name) || isOfGlibc(name));
  return files.flatMap(({ path, needed }) =>
    needed.flatMap((name) => (allowed(name) ? [] : `${basename(path)} needs ${name}`)),
  );
}

function isOfGlibc(soname: string): boolean {
  return /^(lib(c|m|dl|rt|pthread|util|resolv|anl)\.so|ld(64)?[-.])/.test(soname);
}

/** Every shared library that the release needs is in the sysroot, with the symbol versions that it needs. */
export function checkLibraries({ release: { elf }, binaries, roots, rootsGiven, conf }: Subject): Check {
  if (elf === undefined) return skipped('libraries', 'the emulator is not an ELF file');
  const files = binaries.map((binary) => binary.elf).filter((each) => sameCpu(each, elf) && each.needed.length > 0);
  const broken = brokenPromises(files, conf?.portability ?? {});
  if (broken.length > 0) {
    const promise = conf?.portability?.static ? 'it is to be static' : "it is to need only glibc's libraries";
    return failed('libraries', `${promise}, but ${firstFew(broken, '; ')}`, 'link those libraries statically');
  }
  const program = [elf, ...files].find((each) => each.interpreter !== undefined);
  if (program === undefined) return passed('libraries', 'the programs are linked statically');
  // A board's root file system must do without the toolchain's help.
  const alone = rootsGiven && findLibraries(program, roots).loader !== undefined;
  const searched = [...new Set(alone ? roots : [...roots, ...toolchainRoots(program)])];
  const libraries = findLibraries(program, searched);
  const fix = "give --sysroot a folder with the board's libraries";
  if (libraries.loader === undefined) {
    return skipped('libraries', `the loader ${program.interpreter} is not in ${searched.join(' or ')}`, fix);
  }
  const problems = resolveAll(files, libraries);
  const names = new Set(files.flatMap(({ needed }) => needed));
  if (problems.size === 0) return passed('libraries', `the board needs ${[...names].sort().join(', ')}`);
  const cause = `${firstFew([...problems], '; ')} (searched ${searched.join(', ')})`;
  return failed('libraries', cause, `${fix}, or build against those libraries`);
}
