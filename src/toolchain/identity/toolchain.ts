import type { Invocations } from './invocations.js';

/** Where a build's tools, headers and libraries are. */
export interface Toolchain {
  /** The first line of the C compiler's `--version`. */
  version: string;
  /** Whether it takes `-ffile-prefix-map`. */
  mapsPaths: boolean;
  /** The C and C++ compilers that were surveyed, and what they run. */
  drivers: { cc: string[]; cxx: string[]; invocations: Invocations };
  /** Names on PATH, or absolute paths. */
  programs: string[];
  /** Read with all that is under them. */
  headerFolders: string[];
  libraryFolders: string[];
  /** The folders that are searched for a header. */
  includePath: string[];
  /** What a platform adds: files, or folders with all that is under them. */
  others: string[];
}

/** Programs of the build machine whose presence or version configure and the generators act on. */
export const buildPrograms: string[] = ['make', 'perl', 'flex', 'javac', 'wx-config', 'xsltproc', 'dtrace', 'getconf'];
