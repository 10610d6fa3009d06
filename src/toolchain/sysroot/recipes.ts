import { machine } from 'node:os';
import type { Command, Environment } from '../../system/exec/command.js';
import type { Target } from '../../target/table.js';

/** The commands that build a library in its source folder, and install it under `destination`. */
export type Recipe = (target: Target, destination: string, jobs: number) => Command[];

/** The toolchain by its plain names, which OpenSSL embeds. Debian's musl compiler uses the GNU target's binutils. */
export function toolchain({ triplet }: Target): Record<'CC' | 'AR' | 'RANLIB', string> {
  const binutils = triplet.replace('-musl', '-gnu');
  return { CC: `${triplet}-gcc`, AR: `${binutils}-ar`, RANLIB: `${binutils}-ranlib` };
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
    CFLAGS: [cflags[target.libc], ...flags].join(' '),
    // OpenSSL takes 0 for unset.
    SOURCE_DATE_EPOCH: '1',
  };
}

const opensslFlags: Record<Target['libc'], string[]> = {
  glibc: [],
  // The kernel's headers, by a relative path because libcrypto embeds its flags.
  musl: ['-I../linux-headers.root/usr/include', '-I../linux-headers.root/usr/include/x86_64-linux-gnu'],
  // OTP is linked with the UCRT. Any user could create \etc\ssl\openssl.cnf, so that is never read.
  msvcrt: ['no-autoload-config', '-D_UCRT', '-D__MSVCRT_VERSION__=0xE00', '-D__USE_MINGW_ANSI_STDIO=0'],
};

export const opensslRecipe: Recipe = (target, destination, jobs) => [
  {
    file: 'perl',
    args: [
      ...['./Configure', target.openssl, '--prefix=/usr', '--libdir=lib', '--openssldir=/etc/ssl'],
      // Without modules, the legacy ciphers are in libcrypto itself.
      ...['no-shared', 'no-module', 'no-tests', 'no-afalgeng', ...opensslFlags[target.libc]],
    ],
  },
  { file: 'make', args: [`-j${jobs}`, 'build_libs'] },
  { file: 'make', args: ['install_dev', `DESTDIR=${destination}`] },
];

export const ncursesRecipe: Recipe = (target, destination, jobs) => [
  {
    file: './configure',
    args: [
      // With --build, configure never tries to run a target program, which some machines could.
      ...[`--host=${target.triplet}`, `--build=${machine()}-build-linux-gnu`, '--with-build-cc=gcc', '--prefix=/usr'],
      ...['--with-termlib', '--enable-overwrite', '--disable-widec', '--disable-db-install'],
      '--with-terminfo-dirs=/etc/terminfo:/lib/terminfo:/usr/share/terminfo',
      '--with-default-terminfo-dir=/usr/share/terminfo',
      ...'shared debug cxx cxx-binding ada manpages progs tests gpm'.split(' ').map((part) => `--without-${part}`),
    ],
  },
  { file: 'make', args: ['-C', 'include', 'install', `DESTDIR=${destination}`] },
  { file: 'make', args: ['-C', 'ncurses', `-j${jobs}`, 'libs'] },
  { file: 'make', args: ['-C', 'ncurses', 'install', `DESTDIR=${destination}`] },
];

export const zlibRecipe: Recipe = (_target, destination, jobs) => [
  { file: './configure', args: ['--static', '--prefix=/usr'] },
  { file: 'make', args: [`-j${jobs}`, 'libz.a'] },
  { file: 'make', args: ['install', `DESTDIR=${destination}`] },
];
