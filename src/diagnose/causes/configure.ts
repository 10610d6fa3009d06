import { anyOf, missingHeader, type Rule } from './rule.js';

/** What OTP's configure refuses, and what comes of it where configure lets it pass. */
export const configureRules: Rule[] = [
  {
    pattern: /cannot run test program while cross compiling/,
    example: 'cannot run test program while cross compiling',
    cause: 'a test of configure has to run on the target',
    fix: 'answer the test that is named above: pass its cache variable, as in ac_cv_NAME=yes',
  },
  {
    pattern: /ERROR: (\w+) is a mandatory application/,
    example: 'ERROR: sasl is a mandatory application',
    cause: '$1 cannot be left out',
    fix: 'remove --without-$1',
  },
  {
    pattern:
      /No usable Erlang\/OTP system for the build machine|Trying to cross compile an Erlang\/\S+ system with a diff/,
    example: 'No usable Erlang/OTP system for the build machine',
    cause: 'the build machine has no Erlang of the same release to compile with',
    fix: 'leave out --bootstrap so that one is built, or point it at an Erlang of the same release',
  },
  {
    pattern: /Cross compiling with the same canonicalized/,
    example: "Cross compiling with the same canonicalized 'host' value",
    cause: 'the host is the build machine under another name',
    fix: 'give the host a vendor of its own, as in x86_64-cross-linux-gnu, or leave it out for a native build',
  },
  {
    pattern: /CFLAGS must contain a -O flag/,
    example: 'CFLAGS must contain a -O flag',
    cause: 'CFLAGS has no optimisation level',
    fix: 'add -O2 to CFLAGS',
  },
  {
    pattern: /could not enable timestamps after mid-January 2038/,
    example: 'could not enable timestamps after mid-January 2038',
    cause: "the target's time_t has 32 bits",
    fix: 'use a C library with 64-bit time (glibc 2.34, musl 1.2), or configure with --disable-year2038',
  },
  {
    pattern: anyOf(/No curses library functions found/, missingHeader(/(?:\w+\/)?(?:n?curses|termcap|term)\.h/)),
    example: 'No curses library functions found',
    cause: 'there is no curses library for the target',
    fix: "add the target's ncurses with -I in CPPFLAGS and -L in LDFLAGS, or configure with --without-termcap",
  },
  {
    pattern: /No native atomic implementation found|pix_lck\S{0,3} undeclared|undeclared identifier \Wpix_lck/,
    example: 'No native atomic implementation found',
    cause: 'the compiler has no atomic operations for this CPU, and the emulator does not build without them',
    fix: 'choose a CPU that has them with -march in CFLAGS, or give --with-libatomic_ops=FOLDER',
  },
  {
    pattern: /error: JIT only works on/,
    example: 'configure: error: JIT only works on x86 64-bit and ARM 64-bit',
    cause: 'this OTP release has no JIT for the CPU',
    fix: 'remove --enable-jit',
  },
  {
    pattern: /error: JIT needs a C\+\+ compiler/,
    example: 'configure: error: JIT needs a C++ compiler with C++17 support',
    cause: 'the JIT has no C++17 compiler for the target',
    fix: 'set CXX to one, or remove --enable-jit',
  },
  {
    pattern: /no static library found in|crypto library with static linking requested/,
    example: 'no static library found in /opt/ssl',
    cause: 'there is no libcrypto.a for the target',
    fix: 'build OpenSSL with static libraries, or remove --disable-dynamic-ssl-lib',
    followsTest: true,
  },
  {
    pattern:
      /Invalid path to option --with-ssl|no OpenSSL header found in|(?:no dynamic|nor dynamic crypto) library found in|crypto library (?:with dynamic linking )?requested by user/,
    example: 'Invalid path to option --with-ssl=PATH',
    cause: 'configure found no OpenSSL for the target',
    fix: "point --with-ssl at the folder that holds include/ and lib/ of the target's OpenSSL, or make a sysroot with otp-cross sysroot",
    followsTest: true,
  },
];
