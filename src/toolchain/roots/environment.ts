import type { Environment } from '../../system/exec/command.js';
import { hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';

/** The toolchain by its plain names, which OpenSSL embeds. */
export function toolchain(target: Target): Record<'CC' | 'AR' | 'RANLIB', string> {
  const { triplet } = target;
  return {
    CC: `${triplet}-${hasMadeToolchain(target) ? 'clang' : 'gcc'}`,
    AR: `${triplet}-ar`,
    RANLIB: `${triplet}-ranlib`,
  };
}

const inherited: string[] = [
  ...'AS ASFLAGS ARFLAGS CPP CPPFLAGS CXX CXXFLAGS LD LDFLAGS LDLIBS LIBS RC CROSS_COMPILE CHOST'.split(' '),
  ...'MAKEFLAGS CONFIG_SITE CPATH C_INCLUDE_PATH TERMINFO TERMINFO_DIRS OPENSSL_LOCAL_CONFIG_DIR'.split(' '),
];

// libcrypto goes into a NIF, so it must be position-independent where code is not so anyway.
const cflags: Record<Target['libc'], string> = { glibc: '-O2 -fPIC', musl: '-O2 -fPIC', msvcrt: '-O2' };

/** What gives glibc's `time_t` 64 bits on a 32-bit CPU. */
export const time64Flags: string[] = ['-D_FILE_OFFSET_BITS=64', '-D_TIME_BITS=64'];

/** Nothing of the caller's, no debug information and a fixed date: every machine makes the same bytes. */
export function recipeEnvironment(target: Target, flags: string[]): Environment {
  return {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    ...toolchain(target),
    // OpenSSL would otherwise choose an older MIPS.
    CFLAGS: [cflags[target.libc], ...(hasMadeToolchain(target) ? (target.cpuFlags ?? []) : []), ...flags].join(' '),
    // OpenSSL takes 0 for unset.
    SOURCE_DATE_EPOCH: '1',
  };
}
