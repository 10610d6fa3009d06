import { join } from 'node:path';
import { walkLazily } from '../../system/files/walk.js';
import { InputError } from '../../system/report/errors.js';
import { readElf } from './read.js';
import type { Elf } from './types.js';

export interface Binary {
  /** Relative to the release. */
  path: string;
  elf: Elf;
}

export interface Binaries {
  binaries: Binary[];
  /** ELF files that cannot be read, each with the reason. */
  damaged: string[];
}

/** Every ELF file under a folder, or those whose paths `keep` accepts. */
export function findBinaries(root: string, keep: (path: string) => boolean = (): boolean => true): Binaries {
  const found: Binaries = { binaries: [], damaged: [] };
  for (const { path, kind } of walkLazily(root)) {
    if (kind !== 'file' || /\.(beam|erl|hrl)$/.test(path) || !keep(path)) continue;
    try {
      const elf = readElf(join(root, path));
      if (elf) found.binaries.push({ path, elf });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      found.damaged.push(`${path}: ${error.message}`);
    }
  }
  return found;
}
