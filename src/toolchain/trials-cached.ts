import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Tree } from '../otp/tree.js';
import { peekEntry, readEntry, writeEntry } from '../system/cache/entries.js';
import { findProgram } from '../system/exec/tools.js';
import { digestOf } from '../system/files/digest.js';
import { stampAt } from '../system/files/stamp.js';
import { listFolder, walk } from '../system/files/walk.js';
import type { Context } from '../system/report/context.js';
import type { Diagnostic } from '../system/report/errors.js';
import { hasErrors } from '../system/report/errors.js';
import { compilerOf } from './conf/compiler.js';
import type { Conf } from './conf/types.js';
import { librariesIn } from './identity/digests.js';
import { invocationsOf } from './identity/invocations.js';
import { surveyToolchain } from './identity/survey.js';

/** A check that found no error, and the stamps of what it may have looked at. */
interface Entry {
  diagnostics: Diagnostic[];
  stamps: Record<string, string>;
  /** What each folder of PATH holds. Version managers such as pyenv touch theirs whenever a shell starts. */
  programs: Record<string, string>;
}

const readByTools: RegExp =
  /PATH$|FLAGS$|SYSROOT|^(CC|GCC_|LD|QEMU_|erl_xcomp|OVERRIDE_|STAGING_DIR|SDKROOT|OECORE_|ZIG_)/;

// Files, not their folders, in which configure makes others.
const readInTree: string[] = [
  'OTP_VERSION',
  'erts/configure',
  'lib/crypto/c_src/crypto.c',
  'erts/emulator/nifs/common/prim_tty_nif.c',
];

const pathOf = (conf: Conf): string => compilerOf(conf).env.PATH ?? process.env.PATH ?? '';

function digestOfPrograms(folder: string): string {
  try {
    return digestOf(JSON.stringify(listFolder(folder).map(({ name }) => [name, stampAt(join(folder, name))])));
  } catch {
    // PATH may name a folder that cannot be listed.
    return stampAt(folder);
  }
}

function stillHolds({ stamps, programs }: Entry): boolean {
  return Object.entries(stamps).every(
    ([path, stamp]) => stampAt(path) === stamp || (path in programs && programs[path] === digestOfPrograms(path)),
  );
}

/** A folder's stamp stands for its headers: a package manager or an editor that replaces one changes that too. */
async function watchedPaths(conf: Conf, tree: Tree | undefined): Promise<string[]> {
  const { programs, headerFolders, libraryFolders, others } = await surveyToolchain(conf);
  const PATH = pathOf(conf);
  const below = (top: string): string[] =>
    walk(top, ({ kind }) => kind === 'folder').map(({ path }) => join(top, path));
  return [
    ...PATH.split(delimiter),
    ...programs.flatMap((name) => findProgram(name, PATH) ?? []),
    ...headerFolders.flatMap((folder) => [folder, ...below(folder)]),
    ...libraryFolders.flatMap((folder) => [folder, ...librariesIn(folder).map((name) => join(folder, name))]),
    ...others,
    ...(tree ? readInTree.map((path) => join(tree.root, path)) : []),
    fileURLToPath(import.meta.url),
  ];
}

/** Runs `trials`, unless they found no error before with this conf, environment and toolchain. */
export async function cachingTrials(
  conf: Conf,
  tree: Tree | undefined,
  context: Context,
  trials: () => Promise<Diagnostic[]>,
): Promise<Diagnostic[]> {
  const { cache, dryRun } = context;
  if (!cache.reuse) return trials();
  const env = Object.entries(process.env).filter(([name]) => readByTools.test(name));
  const invocations = await invocationsOf(compilerOf(conf));
  const key = `trials-${digestOf(JSON.stringify([conf, invocations, tree?.root, process.cwd(), env.sort()]))}`;
  const entry = (dryRun ? peekEntry : readEntry)<Entry>(cache, 'probes', key);
  if (entry && stillHolds(entry)) return entry.diagnostics;

  const diagnostics = await trials();
  if (dryRun || hasErrors(diagnostics)) return diagnostics;
  const stamps = Object.fromEntries((await watchedPaths(conf, tree)).map((path) => [path, stampAt(path)]));
  const folders = pathOf(conf).split(delimiter);
  const programs = Object.fromEntries(folders.map((folder) => [folder, digestOfPrograms(folder)]));
  try {
    writeEntry(cache, 'probes', key, { diagnostics, stamps, programs } satisfies Entry);
  } catch {
    // A check needs no cache.
  }
  return diagnostics;
}
