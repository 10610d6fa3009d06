import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readVersioned } from '../../otp/managed.js';
import { readElf } from '../../readers/elf/read.js';
import { useFolderEntry } from '../../system/cache/folder-entry.js';
import { cachePath } from '../../system/cache/location.js';
import { withApt } from '../../system/debian/apt.js';
import { packageField, unpackPackage } from '../../system/debian/packages.js';
import { ownArchitecture } from '../../system/debian/repositories.js';
import { shellQuote } from '../../system/exec/command.js';
import { run } from '../../system/exec/process.js';
import { assetPath } from '../../system/files/assets.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { digestOfFile } from '../../system/files/digest.js';
import { walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';

// Debian's own build of an OTP source has the emulator that a bootstrap would spend minutes compiling. It is unpacked
// with its suite's libraries and loader, so it runs on an older machine too. The compiler stays the tree's own.

import type { PackagedSource } from '../../otp/packaged.js';
import type { Apt } from '../../system/debian/packages.js';

type Package = Omit<PackagedSource, 'files'>;

/** The programs, by the folder of the bootstrap that each is started from. */
const programs: Record<string, string[]> = {
  bin: ['erlc', 'escript', 'yielding_c_fun'],
  emulator: ['beam.smp', 'erlexec', 'erl_child_setup', 'inet_gethost'],
};

function entryOf({ version }: Package, context: Context): string {
  return cachePath(context.cache, 'sources', `debian-emulator-${version.replace(/[^\w.]+/g, '-')}-${process.arch}`);
}

/** The folder that holds the package's programs, if the cache has it whole. */
export function findPackagedEmulator(source: Package, context: Context): string | undefined {
  const folder = entryOf(source, context);
  const { files } = readVersioned<{ files: Record<string, string> }>(join(folder, 'files.json'));
  const isWhole = ([path, digest]: [string, string]): boolean =>
    existsSync(join(folder, path)) && digestOfFile(join(folder, path)) === digest;
  return files && Object.entries(files).every(isWhole) ? folder : undefined;
}

/** Unpacks erlang-base, and the libraries that it depends on, into `root`. */
async function unpack(apt: Apt, version: string, root: string): Promise<void> {
  const extract = (name: string): Promise<string> => unpackPackage(apt, name, root);
  const base = await extract('erlang-base');
  const field = (name: string): Promise<string> => packageField(base, name);
  // A rebuild of the same source adds +bN.
  const built = (await field('Version')).replace(/\+b\d+$/, '');
  if (built !== version) throw new StepError(`the archive has version ${built}`);
  for (const name of (await field('Depends')).match(/(?<=^|, )z?lib[^ ,]+/g) ?? []) await extract(name);
}

/** `lib` gets the programs and all that they load, and each program a script that starts it with those. */
function arrange(root: string, folder: string): void {
  const entries = walk(root).filter(({ kind }) => kind !== 'folder');
  const take = (name: string, from: RegExp): string => {
    const found = entries.find(({ path }) => basename(path) === name && from.test(path));
    if (!found) throw new StepError(`the packages have no ${name}`);
    const copy = join(folder, 'emulator/lib', name);
    if (existsSync(copy)) return copy;
    writeAtomically(copy, readFileSync(join(root, found.path)), 0o755);
    for (const needed of readElf(copy)?.needed ?? []) take(needed, /-linux-/);
    return copy;
  };
  // Opened at start, with a warning on standard output if it is missing.
  if (entries.some(({ path }) => path.endsWith('/libsctp.so.1'))) take('libsctp.so.1', /-linux-/);
  for (const [place, names] of Object.entries(programs)) {
    for (const name of names) {
      const loader = basename(readElf(take(name, /\/erts-[^/]+\/bin\//))?.interpreter ?? '');
      take(loader, /-linux-\w+\//);
      const start = `exec "$lib"/${shellQuote(loader)} --library-path "$lib" --argv0 "$0" "$lib/${name}" "$@"`;
      writeAtomically(join(folder, place, name), `#!/bin/sh\nlib=\${0%/*}/../emulator/lib\n${start}\n`, 0o755);
    }
  }
}

/** A newer C library may refuse this kernel or this CPU, and OTP's makefiles take all that erl prints for its answer. */
function requireSilent(folder: string, tree: string): Promise<void> {
  return withScratchFolder(async (root) => {
    cpSync(join(tree, 'bootstrap'), join(root, 'bootstrap'), { recursive: true });
    placePackagedEmulator(folder, root);
    const said = await run(
      join(root, 'bootstrap/bin/erl'),
      ['-noinput', '-boot', 'start_clean', '-eval', 'timer:sleep(50), halt().'],
      { cwd: root, timeout: 60_000 },
    );
    if (said !== '') throw new StepError(`it starts with the words ${JSON.stringify(said.trim().slice(0, 200))}`);
  });
}

async function fill(folder: string, { suite, version }: Package, tree: string, context: Context): Promise<void> {
  const architecture = await ownArchitecture();
  await withScratchFolder(async (root) => {
    await withApt("Debian's emulator", { suite, architecture }, context, (apt) => unpack(apt, version, root));
    arrange(root, folder);
  });

  await requireSilent(folder, tree);
  const paths = walk(folder).flatMap(({ path, kind }) => (kind === 'file' ? path : []));
  const files = Object.fromEntries(paths.map((path) => [path, digestOfFile(join(folder, path))]));
  writeAtomically(join(folder, 'files.json'), JSON.stringify({ format: 1, files }));
}

/** Puts the package's programs in the cache. Where it cannot, it says why, and the bootstrap is compiled. */
export async function fetchPackagedEmulator(source: Package, tree: string, context: Context): Promise<void> {
  const entry = {
    path: entryOf(source, context),
    what: "Debian's emulator",
    read: (): string | undefined => findPackagedEmulator(source, context),
    fill: (folder: string): Promise<void> => fill(folder, source, tree, context),
  };
  try {
    await useFolderEntry(entry, context);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof StepError)) throw error;
    note(context, `The bootstrap's emulator is compiled, as Debian's cannot be used: ${error.message.split('\n')[0]}`);
  }
}

/** Gives the `bootstrap` folder of a tree a working `erl`, with the compiler that the tree comes with. Gives the paths. */
export function placePackagedEmulator(folder: string, root: string): string[] {
  const paths = walk(folder, ({ path }) => path !== 'files.json').map(({ path }) => path);
  copyPaths(folder, join(root, 'bootstrap'), paths);
  placeStartScript(root);
  return [...paths, 'bin/erl'].map((path) => `bootstrap/${path}`);
}

/** A start script that works wherever the `bootstrap` folder is. */
export function placeStartScript(root: string): void {
  writeAtomically(join(root, 'bootstrap/bin/erl'), readFileSync(assetPath('templates/erlc/bootstrap-erl.sh')), 0o755);
}
