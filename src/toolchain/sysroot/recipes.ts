import { machine } from 'node:os';
import type { Command } from '../../system/exec/command.js';
import { hasMadeToolchain } from '../../target/portability.js';
import type { Target } from '../../target/table.js';

/** The commands that build a library in its source folder, and install it under `destination`. */
export type Recipe = (target: Target, destination: string, jobs: number) => Command[];

const opensslFlags: Record<Target['libc'], string[]> = {
  glibc: [],
  musl: [],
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
      // clang misassembles the address of a table that comes later in the file, and SHA-256 crashes.
      ...(hasMadeToolchain(target) && target.cpu.startsWith('mips') ? ['no-asm'] : []),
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
