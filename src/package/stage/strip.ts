import { chmodSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import pMap from 'p-map';
import { standInPaths } from '../../build/paths/build-paths.js';
import type { BuildRecord } from '../../build/release/record.js';
import { findBinaries } from '../../readers/elf/binaries.js';
import { withElfFile } from '../../readers/elf/file.js';
import type { Elf } from '../../readers/elf/types.js';
import type { Release } from '../../release/layout/read.js';
import { run } from '../../system/exec/process.js';
import { partialPath } from '../../system/files/atomic.js';
import { isUtf8Name } from '../../system/files/names.js';
import { holdsText } from '../../system/files/search.js';
import { walkLazily } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { librarySuffixes, type PlatformName, releaseKinds } from '../../target/systems.js';
import { findObjcopy } from './objcopy.js';
import type { StagePlatform } from './platform.js';

export const gccMark: string = 'GCC: (';

export interface StripRequest {
  /** Asked only if there is something to strip. */
  objcopy: () => Promise<string>;
  platform: PlatformName;
  epoch: number;
  /** Receives the debug symbols, laid out as gdb looks for them beside the binaries. */
  debugFolder?: string;
  fromRuntime: (path: string) => boolean;
}

async function stripFile(
  objcopy: string,
  folder: string,
  path: string,
  linked: boolean,
  request: StripRequest,
): Promise<void> {
  const { epoch, debugFolder } = request;
  const file = join(folder, path);
  const stripped = partialPath(file);
  // A PE header has a time in it.
  const env = { SOURCE_DATE_EPOCH: String(epoch) };
  const flags = ['--enable-deterministic-archives', linked ? '--strip-unneeded' : '--strip-debug'];
  // clang's tables of MIPS procedures, for debuggers from before DWARF.
  if (linked) flags.push('--remove-section=.pdr');
  if (linked && debugFolder) {
    const debug = join(debugFolder, dirname(path), '.debug', `${basename(path)}.debug`);
    mkdirSync(dirname(debug), { recursive: true });
    await run(objcopy, ['--only-keep-debug', file, debug], { env });
    chmodSync(debug, statSync(file).mode & 0o644);
    flags.push(`--add-gnu-debuglink=${debug}`);
  }
  await run(objcopy, [...flags, file, stripped], { env });
  chmodSync(stripped, statSync(file).mode);
  renameSync(stripped, file);
}

function isStripped({ sections }: Elf): boolean {
  return !sections.some(({ name }) => /^\.(symtab|pdr|z?debug_)/.test(name));
}

/** A linker puts the section headers last. objcopy would drop whatever has been appended to them. */
function endsWithSectionHeaders({ path }: Elf): boolean | undefined {
  return withElfFile(path, (file) => {
    const word = file.bits / 8;
    const header = file.fields(0, 40 + 3 * word);
    return header.word(24 + 2 * word) + header.u16(34 + 3 * word) * header.u16(36 + 3 * word) === file.size;
  });
}

/** Whether our compiler made a project's binary, and nothing has been added since. A PE program may hide a payload. */
function isPlainlyOurs(file: string, elf: Elf | undefined): boolean {
  const isPlain = elf ? endsWithSectionHeaders(elf) : librarySuffixes.includes(extname(file));
  return isPlain === true && holdsText(file, [standInPaths.project]);
}

/**
 * Strips the runtime's programs and shared libraries, and those that were compiled for the project. Objects and archives
 * keep the symbols that a linker needs.
 */
export async function stripBinaries(folder: string, request: StripRequest): Promise<void> {
  const { programSuffix, librarySuffix } = releaseKinds[request.platform];
  const suffixes = ['.a', programSuffix, librarySuffix].filter(Boolean);
  const chosen: [path: string, linked: boolean][] = [];
  const elves = new Map(findBinaries(folder).binaries.map(({ path, elf }) => [path, elf]));
  for (const { path, kind } of walkLazily(folder)) {
    const [file, elf] = [join(folder, path), elves.get(path)];
    const hasSymbols = elf
      ? !isStripped(elf)
      : kind === 'file' && suffixes.includes(extname(path)) && holdsText(file, [gccMark, '.debug_info']);
    // Node cannot put a name that is not UTF-8 on objcopy's command line.
    if (!hasSymbols || !isUtf8Name(path) || !(request.fromRuntime(path) || isPlainlyOurs(file, elf))) continue;
    chosen.push([path, elf ? elf.type !== 'relocatable' : !path.endsWith('.a')]);
  }
  if (chosen.length === 0) return;
  const objcopy = await request.objcopy();
  await pMap(chosen, ([path, linked]) => stripFile(objcopy, folder, path, linked, request), { concurrency: 4 });
}

/** Strips a release of OTP itself where it lies. */
export function stripRuntime(
  release: Release,
  record: BuildRecord | undefined,
  platform: StagePlatform,
  context: Context,
): Promise<void> {
  const objcopy = (): Promise<string> => findObjcopy(release, record, platform, context);
  return stripBinaries(release.root, { objcopy, platform: release.platform, epoch: 0, fromRuntime: () => true });
}
