import { realpathSync } from 'node:fs';
import { cachePath } from '../../system/cache/location.js';
import { ownSuite } from '../../system/debian/repositories.js';
import { findProgram } from '../../system/exec/tools.js';
import { assetPath } from '../../system/files/assets.js';
import { digestOfFile, placeName } from '../../system/files/digest.js';
import type { Cache } from '../../system/report/context.js';
import { hasMadeToolchain, portabilitySuffix } from '../../target/portability.js';
import type { Target } from '../../target/table.js';
import { readSysroot } from '../roots/manifest.js';

// Debian has no compiler for musl on most CPUs, and none for an older glibc. For those targets the toolchain is
// clang and lld, behind scripts that point them at a C and a C++ library in the cache.

export function toolchainTemplate(name: string): string {
  return assetPath('templates', 'toolchain', name);
}

/** Where the target's toolchain is, or will be. Another clang, or another way of making it, gives another place. */
export function toolchainPath(target: Target, cache: Cache): string {
  const clang = findProgram('clang');
  const ways = ['compiler.sh', 'builtins.mk'].map((name) => digestOfFile(toolchainTemplate(name)));
  const key = placeName([ownSuite(), clang && realpathSync(clang), target.cpuFlags, ways]);
  return cachePath(cache, 'sysroots', `toolchain-${target.name}${portabilitySuffix(target)}-${key}`);
}

/** The root with the target's C library, if otp-cross makes its toolchain and has done so. */
export function cachedToolchain(target: Target | undefined, cache: Cache): string | undefined {
  return target && hasMadeToolchain(target) ? readSysroot(toolchainPath(target, cache))?.folder : undefined;
}
