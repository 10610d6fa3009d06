import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Inputs } from '../../system/tasks/fingerprint.js';
import type { Target } from '../../target/table.js';
import { toolchainTemplate } from './place.js';

const binutils: string[] = ['ar', 'ranlib', 'nm', 'objcopy', 'strip'];

/** For `_Float16`, clang calls ARM's conversion by a name that libgcc does not have. */
const armAlias: string = '-Wl,--defsym=__aeabi_d2h=__gnu_d2h_ieee';

function ownFlags({ cpu, libc, cpuFlags = [] }: Target, driver: string): string[] {
  const cxx = driver === 'clang++';
  if (libc === 'glibc')
    return [...cpuFlags, ...(cpu === 'arm' ? [armAlias] : []), ...(cxx ? ['-static-libstdc++'] : [])];
  // Debian's clang would prefer the build machine's libc++, where that is installed.
  return [...cpuFlags, '-B"$root/usr/lib"', ...(cxx ? ['-stdlib++-isystem "$root/usr/include/c++/v1"'] : [])];
}

/** The name of a program in a toolchain's `bin`. */
export function programName({ triplet }: Target, tool: string): string {
  return `${triplet}-${tool}`;
}

/** A toolchain's programs, by name. They find its libraries from their own place. */
function scriptsOf(target: Target): [name: string, text: string][] {
  const template = readFileSync(toolchainTemplate('compiler.sh'), 'utf8');
  const compiler = (driver: string): string => {
    const values: Record<string, string> = {
      DRIVER: driver,
      TRIPLET: target.triplet,
      // clang does not know the loader of soft-float MIPS.
      LOADER: target.loader ? `-Wl,--dynamic-linker=${target.loader}` : '',
      FLAGS: ownFlags(target, driver).join(' '),
    };
    return template.replace(/@([A-Z]+)@/g, (_all, key: string) => values[key] ?? '');
  };
  return [...binutils, 'clang', 'clang++'].map((tool) => [
    programName(target, tool),
    binutils.includes(tool) ? `#!/bin/sh\nexec llvm-${tool} "$@"\n` : compiler(tool),
  ]);
}

/** What identifies the compiler of such a toolchain. */
export function clangInputs(target: Target): Inputs {
  return {
    'the compiler': { tools: target.tools.map(({ name }) => name) },
    "the compiler's scripts": { value: scriptsOf(target) },
  };
}

export function writeScripts(root: string, target: Target): void {
  for (const [name, text] of scriptsOf(target)) writeAtomically(join(root, 'bin', name), text, 0o755);
}
