import { basename } from 'node:path';
import { readSource } from '../../otp/tree.js';
import { splitWords } from '../conf/arguments.js';
import { compilerOf, findTool } from '../conf/compiler.js';
import { mingwPatches } from './mingw.js';
import type { Dialect, Workaround } from './types.js';

function lacksCommon({ gcc, clang, words }: Dialect): boolean {
  const chosen = words.findLast((word) => /^-f(no-)?common$/.test(word));
  return chosen === undefined ? gcc >= 10 || clang >= 11 : chosen === '-fno-common';
}

// Earlier compilers take -std=gnu2x, but have none of its keywords.
function isC23({ gcc, clang, macros }: Dialect): boolean {
  return (gcc >= 13 || clang >= 15) && Number.parseInt(macros.get('__STDC_VERSION__') ?? '', 10) > 201710;
}

const clangErrors: string[] = [
  'implicit-function-declaration',
  'implicit-int',
  'int-conversion',
  'incompatible-function-pointer-types',
];

const oldC: string = "its C code and configure's tests leave out declarations, and a refused test gives a wrong answer";

export const workarounds: Workaround[] = [
  {
    kind: 'configure',
    from: 24,
    applies: ({ conf }) => /^(x86_64|aarch64)-/.test(conf.host ?? '') && !findTool(conf, compilerOf(conf).cxx[0] ?? ''),
    disable: 'jit',
    reason: "the target has no C++ compiler, and configure would build the JIT with this machine's",
  },
  {
    kind: 'configure',
    to: 26,
    applies: ({ answers }) => answers.time64 === 'with a flag',
    reason: 'time_t has 32 bits and ends in 2038; OTP 27 is the first to widen it',
  },
  {
    kind: 'configure',
    from: 27,
    applies: ({ answers }) => answers.time64 === 'no',
    disable: 'year2038',
    reason: "the target's libc has no 64-bit time_t, without which configure stops; time ends in 2038",
  },
  {
    kind: 'configure',
    from: 27,
    applies: ({ answers }) => answers['large-files'] === 'with a flag',
    ignores: 'LFS_CFLAGS',
    reason: 'configure finds the flags for large files itself, and does not read LFS_CFLAGS',
  },
  {
    kind: 'configure',
    from: 28,
    applies: ({ conf }) => /(^|-)ld(\.\w+)?$/.test(basename(splitWords(conf.variables.DED_LD)[0] ?? '')),
    disable: 'security-hardening-flags',
    reason: "DED_LD is a bare linker, which cannot take the compiler's hardening flags",
  },
  {
    kind: 'compiler',
    to: 16,
    applies: ({ macros }) => macros.has('__GNUC_STDC_INLINE__'),
    flags: ['-fgnu89-inline'],
    undoneBy: /^-fno-gnu89-inline$/,
    reason: 'its inline functions follow the rules from before C99',
  },
  {
    kind: 'compiler',
    to: 22,
    applies: lacksCommon,
    flags: ['-fcommon'],
    undoneBy: /^-fno-common$/,
    reason: 'its headers define variables, which the linker would find many times',
  },
  {
    kind: 'compiler',
    to: 26,
    applies: isC23,
    flags: ['-std=gnu17'],
    undoneBy: /^--?std=/,
    reason: 'it is not C23: it has variables named bool, and declarations with no parameter list',
  },
  {
    kind: 'compiler',
    to: 26,
    applies: ({ gcc, words }) => gcc >= 14 && !words.includes('-fpermissive'),
    flags: ['-fpermissive'],
    reason: oldC,
  },
  {
    kind: 'compiler',
    to: 26,
    applies: ({ clang }) => clang >= 15,
    flags: clangErrors.map((name) => `-Wno-error=${name}`),
    reason: oldC,
  },
  {
    kind: 'compiler',
    applies: ({ macros }) => macros.has('__mips16'),
    flags: ['-mno-mips16'],
    undoneBy: /^-mips16$/,
    reason: "it makes MIPS16 code, whose short offsets do not reach across PCRE's large functions",
  },
  {
    kind: 'compiler',
    // Patching sys_time.c is not enough: these releases also hand a struct timespec straight to the 32-bit futex call.
    affects: (tree) => /undef _FILE_OFFSET_BITS/.test(readSource(tree, 'erts/emulator/sys/unix/sys_time.c') ?? ''),
    applies: ({ macros }) => macros.get('_TIME_BITS') === '64',
    flags: ['-U_TIME_BITS'],
    undoneBy: /^-D_TIME_BITS=/,
    reason: 'its sys_time.c undefines _FILE_OFFSET_BITS, without which glibc refuses _TIME_BITS=64',
  },
  {
    kind: 'patch',
    file: 'erts/emulator/utils/beam_makeops',
    find: /\bdefined @\{(\$\w+\{\$\w+\})\}/g,
    replace: 'defined $1',
    reason: 'Perl 5.22 and later refuse defined(@array)',
  },
  {
    kind: 'patch',
    file: 'erts/configure',
    find: /\btermcap_libs="(?=ncurses )/g,
    replace: '$&tinfo ',
    reason: "configure does not look for tgetent in ncurses's separate libtinfo",
  },
  ...['gs', 'megaco', 'odbc', 'snmp'].map((application) => ({
    kind: 'patch' as const,
    file: `lib/${application}/configure`,
    find: /^(ac_aux_dir_candidates=.*)\$erl_top\//gm,
    replace: '$1$$ERL_TOP/',
    reason: 'a script from Autoconf 2.70 or later looks for config.guess before it sets erl_top',
  })),
  ...['megaco', 'odbc', 'snmp'].map((application) => ({
    kind: 'patch' as const,
    file: `lib/${application}/configure`,
    find: /; then\n\s*(?=else\n +erl_top=)/g,
    replace: '; then :\n',
    reason: 'Autoconf 2.70 and later leave a branch of an if empty, which the shell refuses',
  })),
  {
    kind: 'patch',
    file: 'lib/crypto/c_src/pkey.c',
    find: /^(#include "pkey\.h"\n)(?!#if OPENSSL_VERSION_NUMBER >= 0x3)(?=[\s\S]*\bFIPS_mode\(\))/gm,
    replace:
      '$1#if OPENSSL_VERSION_NUMBER >= 0x30000000L\n# define FIPS_mode() EVP_default_properties_is_fips_enabled(NULL)\n#endif\n',
    unless: ['lib/crypto/c_src/openssl_config.h', /define\s+(FIPS_mode|HAS_3_0_API)\b/],
    reason: 'OpenSSL 3 has no FIPS_mode()',
  },
  {
    kind: 'patch',
    only: 'wide-time',
    file: 'erts/lib_src/pthread/ethr_event.c',
    find: /(ETHR_FUTEX_WAIT__,\s+ETHR_EVENT_OFF_WAITER__,\s+)tsp\)/g,
    replace: '$1(tsp ? (long[2]) { tsp->tv_sec > INT_MAX ? INT_MAX : tsp->tv_sec, tsp->tv_nsec } : NULL))',
    unless: ['erts/include/internal/pthread/ethr_event.h', /futex_time64/],
    reason:
      "the kernel's futex takes a timeout of two 32-bit words, and with 64-bit time a waiting scheduler would spin",
  },
  ...mingwPatches,
];
