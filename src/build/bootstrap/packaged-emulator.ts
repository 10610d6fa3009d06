// Debian's own build of an OTP source has the emulator that a bootstrap would spend minutes compiling. It is unpacked
// with its suite's libraries and loader, so it runs on an older machine too. The compiler stays the tree's own.

import { cpSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readVersioned } from '../../otp/managed.js';
import type { Package } from '../../otp/packaged.js';
import { readElf } from '../../readers/elf/read.js';
import { cachePath } from '../../system/cache/location.js';
import { withApt } from '../../system/debian/apt.js';
import { type Apt, packageField, unpackPackage } from '../../system/debian/packages.js';
import { ownArchitecture } from '../../system/debian/repositories.js';
import { shellQuote } from '../../system/exec/command.js';
import { withScratchFolder, writeAtomically } from '../../system/files/atomic.js';
import { copyPaths } from '../../system/files/copy.js';
import { digestOfFile } from '../../system/files/digest.js';
import { walk } from '../../system/files/walk.js';
import { type Context, note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { execute } from '../../system/tasks/execute.js';
import { folderTask } from '../../system/tasks/stored.js';
import { usablePackage } from '../tracking/bootstrap-inputs.js';
import type { Session } from '../tracking/session.js';
import { placeStartScript, programs, requireWorking } from './programs.js';

/** The folder, if it holds all of the package's programs unchanged. */
function ifWhole(folder: string): string | undefined {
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
  for (const [place, names] of Object.entries({ ...programs, bin: [...programs.bin, 'yielding_c_fun'] })) {
    for (const name of names) {
      const loader = basename(readElf(take(name, /\/erts-[^/]+\/bin\//))?.interpreter ?? '');
      take(loader, /-linux-\w+\//);
      const start = `exec "$lib"/${shellQuote(loader)} --library-path "$lib" --argv0 "$0" "$lib/${name}" "$@"`;
      writeAtomically(join(folder, place, name), `#!/bin/sh\nlib=\${0%/*}/../emulator/lib\n${start}\n`, 0o755);
    }
  }
}

async function fill(folder: string, { suite, version }: Package, tree: string, context: Context): Promise<void> {
  const architecture = await ownArchitecture();
  await withScratchFolder(async (root) => {
    await withApt("Debian's emulator", { suite, architecture }, context, (apt) => unpack(apt, version, root));
    arrange(root, folder);
  });
  // A newer C library may refuse this kernel or this CPU.
  await withScratchFolder(async (root) => {
    cpSync(join(tree, 'bootstrap'), join(root, 'bootstrap'), { recursive: true });
    placePackagedEmulator(folder, root);
    await requireWorking(root);
  });
  const paths = walk(folder).flatMap(({ path, kind }) => (kind === 'file' ? path : []));
  const files = Object.fromEntries(paths.map((path) => [path, digestOfFile(join(folder, path))]));
  writeAtomically(join(folder, 'files.json'), JSON.stringify({ format: 1, files }));
}

async function fetchEmulator(source: Package, { tree, context }: Session): Promise<string | undefined> {
  const id = `debian-emulator-${source.version.replace(/[^\w.]+/g, '-')}-${process.arch}`;
  const path = cachePath(context.cache, 'sources', id);
  if (context.network.offline) return ifWhole(path);
  const task = folderTask({
    ...{ id, path, title: "Fetch Debian's emulator", kind: 'query', read: ifWhole },
    fill: (folder, own) => fill(folder, source, tree.root, own),
  });
  return execute(task, context).catch((error) => {
    if (!(error instanceof InputError || error instanceof StepError)) throw error;
    note(context, `The bootstrap's emulator is compiled, as Debian's cannot be used: ${error.message.split('\n')[0]}`);
    return undefined;
  });
}

const fetched: WeakMap<Session, Promise<string | undefined>> = new WeakMap();

/** The cache's folder with Debian's build of this very source, if there is one. A command asks the archive only once. */
export async function packagedEmulator(session: Session): Promise<string | undefined> {
  const source = usablePackage(session);
  if (source && !fetched.has(session)) fetched.set(session, fetchEmulator(source, session));
  return source && fetched.get(session);
}

/** Gives the `bootstrap` folder of a tree a working `erl`, with the compiler that the tree comes with. Gives the paths. */
export function placePackagedEmulator(folder: string, root: string): string[] {
  const paths = walk(folder, ({ path }) => path !== 'files.json').map(({ path }) => path);
  copyPaths(folder, join(root, 'bootstrap'), paths);
  placeStartScript(root);
  return [...paths, 'bin/erl'].map((path) => `bootstrap/${path}`);
}
