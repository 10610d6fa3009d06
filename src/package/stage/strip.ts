import { chmodSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { findBinaries } from '../../readers/elf/binaries.js';
import { run } from '../../system/exec/process.js';
import { partialPath } from '../../system/files/atomic.js';
import { holdsText } from '../../system/files/search.js';
import { walkLazily } from '../../system/files/walk.js';

export const gccMark: string = 'GCC: (';

export interface StripRequest {
  objcopy: string;
  /** Of programs and shared libraries that are not ELF files. */
  suffixes: string[];
  epoch: number;
  /** Receives the debug symbols, laid out as gdb looks for them beside the binaries. */
  debugFolder?: string;
}

async function stripFile(folder: string, path: string, linked: boolean, request: StripRequest): Promise<void> {
  const { objcopy, epoch, debugFolder } = request;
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
    chmodSync(debug, 0o644);
    flags.push(`--add-gnu-debuglink=${debug}`);
  }
  await run(objcopy, [...flags, file, stripped], { env });
  chmodSync(stripped, statSync(file).mode);
  renameSync(stripped, file);
}

/** Strips programs and shared libraries. Objects and archives keep the symbols that a linker needs. */
export async function stripBinaries(folder: string, request: StripRequest): Promise<void> {
  const elves = new Map(findBinaries(folder).binaries.map(({ path, elf }) => [path, elf]));
  for (const { path, kind } of walkLazily(folder)) {
    const elf = elves.get(path);
    if (elf) await stripFile(folder, path, elf.type !== 'relocatable', request);
    else if (
      kind === 'file' &&
      ['.a', ...request.suffixes].includes(extname(path)) &&
      holdsText(join(folder, path), [gccMark, '.debug_info'])
    ) {
      await stripFile(folder, path, !path.endsWith('.a'), request);
    }
  }
}
