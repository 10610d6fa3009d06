import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute } from 'node:path';
import { digestOfFiles, digestOfFolder } from '../../system/cache/folders.js';
import type { Inputs } from '../../system/cache/snapshot.js';
import type { Environment } from '../../system/exec/command.js';
import { findProgram } from '../../system/exec/tools.js';
import { digestOf } from '../../system/files/digest.js';
import type { Context } from '../../system/report/context.js';
import { compileInvocation, type Invocations } from './invocations.js';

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

const libraryName: RegExp = /\.(a|o|lib|specs)$|\.so(\.|$)/;

function digestOfPath(path: string, context: Context): string {
  const status = statSync(path, { throwIfNoEntry: false });
  if (!status) return 'absent';
  return status.isDirectory() ? digestOfFolder(path, context) : digestOfFiles(dirname(path), [basename(path)], context);
}

export function librariesIn(folder: string): string[] {
  const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder).sort() : [];
  return names.filter((name) => libraryName.test(name));
}

function digestOfLibraries(folder: string, context: Context): string {
  const libraries = librariesIn(folder);
  return libraries.length === 0 ? 'none' : digestOfFiles(folder, libraries, context);
}

export function digestOfPrograms(programs: string[], path: string | undefined, context: Context): string {
  const digests = programs.map((name) => {
    const file = isAbsolute(name) ? name : findProgram(name, path);
    return file && existsSync(file) ? digestOfPath(realpathSync(file), context) : 'absent';
  });
  return digestOf(digests.join());
}

/** The compiler with its parts and binary tools. The build machine's programs act on an object only through its source. */
export function digestOfCompiler({ programs, drivers }: Toolchain, path: string | undefined, context: Context): string {
  const own = programs.filter((name) => !buildPrograms.includes(name));
  return digestOf(JSON.stringify([digestOfPrograms(own, path, context), drivers.invocations]));
}

/** For the key of a static library: how `cc` compiles, and the contents of the programs that it runs for that. */
export async function digestOfCompileCommand(cc: string[], env: Environment, context: Context): Promise<string> {
  const words = await compileInvocation(cc, env);
  const programs = words
    .flatMap((word) => /^"?(\/[^"]+|as$)/.exec(word ?? '')?.[1] ?? [])
    .filter((name) => findProgram(name, env.PATH));
  return digestOf(JSON.stringify([words, digestOfPrograms(programs, env.PATH, context)]));
}

/** Digests of what the toolchain holds now. No program is run, so that this is quick when nothing has changed. */
export function toolchainInputs(toolchain: Toolchain, path: string | undefined, context: Context): Inputs {
  const { programs, drivers, headerFolders, libraryFolders, others } = toolchain;
  const combine = (paths: string[], digest: typeof digestOfPath): string =>
    digestOf(paths.map((each) => digest(each, context)).join());
  return {
    'the compiler and tools': digestOfPrograms(programs, path, context),
    "the compiler's own flags": digestOf(JSON.stringify(drivers.invocations)),
    'the system headers': combine(headerFolders, digestOfPath),
    'the system libraries': combine(libraryFolders, digestOfLibraries),
    "the platform's files": combine(others, digestOfPath),
  };
}
