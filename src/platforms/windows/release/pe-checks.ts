import { join, posix } from 'node:path';
import { findBinaries } from '../../../readers/elf/binaries.js';
import { type Pe, readPe } from '../../../readers/pe.js';
import { type Check, failed, firstFew, passed } from '../../../release/checks/check.js';
import type { Release } from '../../../release/layout/read.js';
import { walk } from '../../../system/files/walk.js';
import { InputError } from '../../../system/report/errors.js';
import { isSystemDll, isVisualCRuntime } from './system-dlls.js';

interface Image {
  path: string;
  /** Absent if the file is damaged, or no PE file. */
  pe?: Pe;
}

function readImage(root: string, path: string): Image {
  try {
    return { path, pe: readPe(join(root, path)) };
  } catch (error) {
    if (error instanceof InputError) return { path };
    throw error;
  }
}

/** Installers and Microsoft's redistributable may lie beside a release, and be for another CPU. */
const isPartOfRelease = (path: string): boolean => path.includes('/') || path === 'Install.exe';

function checkBinaries({ root, emulator }: Release, images: Image[]): Check {
  const cpu = images.find(({ path }) => join(root, path) === emulator)?.pe?.cpu;
  const problems = [
    ...images.flatMap(({ path, pe }) => {
      if (pe === undefined) return `${path} is damaged or not a Windows program`;
      if (cpu !== undefined && pe.cpu !== cpu) return `${path} is for ${pe.cpu}, not ${cpu}`;
      return pe.dll === /\.dll$/i.test(path) ? [] : `${path} is ${pe.dll ? 'a' : 'no'} DLL`;
    }),
    ...findBinaries(root).binaries.map(({ path }) => `${path} is an ELF file`),
  ];
  if (problems.length > 0)
    return failed('binaries', firstFew(problems, '; '), 'build the release again in a clean tree');
  return passed('binaries', `${images.length} PE files, all for ${cpu}`);
}

function checkLibraries({ binFolder }: Release, images: Image[]): Check {
  const shipped = new Set(images.map(({ path }) => path.toLowerCase()));
  // Windows looks beside the file, and erl.exe puts its own folder on PATH.
  const needs = images.flatMap(({ path, pe }) =>
    (pe?.imports ?? [])
      .filter(
        (dll) => ![posix.dirname(path), binFolder].some((folder) => shipped.has(posix.join(folder, dll).toLowerCase())),
      )
      .map((dll) => ({ path, dll })),
  );
  const missing = needs.filter(({ dll }) => !isSystemDll(dll) && !isVisualCRuntime(dll));
  if (missing.length > 0) {
    const causes = missing.map(({ path, dll }) => `${path} needs ${dll}`);
    return failed('libraries', firstFew(causes), `link it statically, or copy the DLL into ${binFolder}`);
  }
  const dlls = [...new Set(needs.map(({ dll }) => dll))];
  const runtime = dlls.filter(isVisualCRuntime);
  const fromWindows = `imports ${dlls.length - runtime.length} DLLs that are part of Windows`;
  return passed(
    'libraries',
    runtime.length > 0 ? `${fromWindows}, and Microsoft's ${runtime.join(', ')}` : fromWindows,
  );
}

/** The checks of a Windows release that need nothing to be run. */
export function peChecks(release: Release): Check[] {
  const images = walk(release.root)
    .filter(({ path, kind }) => kind !== 'folder' && /\.(exe|dll)$/i.test(path) && isPartOfRelease(path))
    .map(({ path }) => readImage(release.root, path));
  return [checkBinaries(release, images), checkLibraries(release, images)];
}
