import { existsSync, lstatSync, readlinkSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { readElf, sameCpu } from '../readers/elf/read.js';
import type { Elf, ElfIdentity } from '../readers/elf/types.js';
import { listFolder } from '../system/files/walk.js';
import { cpuForElf } from './cpus.js';
import { parseTriplet } from './triplet.js';

/** Where the target's dynamic loader and shared libraries are on the build machine. */
export interface Libraries {
  /** Absent if no root has it, or the program is static. */
  loader?: string;
  /** The root that has the loader. */
  root?: string;
  /** In search order. */
  folders: string[];
}

const libraryFolders: string[] = ['lib', 'lib64', 'lib32', 'usr/lib', 'usr/lib64', 'usr/lib32', 'usr/local/lib'];

/** The file at `path`, if it is for the same CPU as `program`. */
export function libraryAt(path: string, program: ElfIdentity): Elf | undefined {
  try {
    const elf = readElf(path);
    return elf && sameCpu(elf, program) ? elf : undefined;
  } catch {
    // A loader passes over missing, unreadable and damaged candidates too.
    return undefined;
  }
}

/** Follows links as the target would: an absolute one starts again at the root. */
export function followWithin(root: string, path: string): string {
  let current = path;
  for (let hops = 0; hops < 10 && existsSync(dirname(current)); hops++) {
    if (!lstatSync(current, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    const next = readlinkSync(current);
    current = isAbsolute(next) ? join(root, next) : `${dirname(current)}/${next}`;
  }
  return current;
}

function foldersIn(root: string, program: ElfIdentity): string[] {
  const musl = program.interpreter?.includes('musl') ?? false;
  const cpu = cpuForElf(program)?.cpu;
  // A Debian system keeps glibc's and musl's libraries for one CPU side by side.
  const multiarch = (name: string): boolean => {
    const { os, facts } = parseTriplet(name) ?? {};
    return name.startsWith('lp64') || (os === 'linux' && facts?.cpu === cpu && name.includes('musl') === musl);
  };
  return libraryFolders
    .map((name) => join(root, name))
    .flatMap((folder) => [
      ...listFolder(folder).flatMap(({ name }) => (multiarch(name) ? [join(folder, name)] : [])),
      folder,
    ])
    .filter((folder) =>
      listFolder(folder).some(({ name }) => /\.so(\.|$)/.test(name) && libraryAt(join(folder, name), program)),
    );
}

/** Looks through sysroots, or folders laid out like them, for what `program` needs to start. */
export function findLibraries(program: ElfIdentity, roots: string[]): Libraries {
  const { interpreter } = program;
  if (interpreter === undefined) return { folders: [] };
  const found = [...new Set(roots)].map((root) => {
    const folders = foldersIn(root, program);
    const loader = [join(root, interpreter), ...folders.map((folder) => join(folder, basename(interpreter)))]
      .map((path) => followWithin(root, path))
      .find((path) => libraryAt(path, program));
    return { root, folders, loader };
  });
  const { root, loader } = found.find((each) => each.loader !== undefined) ?? {};
  return { root, loader, folders: found.flatMap((each) => each.folders) };
}
