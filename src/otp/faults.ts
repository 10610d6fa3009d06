/** A fault in the source of some releases, which no flag avoids. The text tells whether a tree has it. */
export interface Fault {
  file: string;
  /** Every match is replaced. It must not match the mended text. */
  find: RegExp;
  replace: string;
  /** A file and a piece of its text that show that the tree has a remedy of its own. */
  unless?: [file: string, text: RegExp];
  reason: string;
}

export const faults: Fault[] = [
  {
    file: 'erts/emulator/utils/beam_makeops',
    find: /\bdefined @\{(\$\w+\{\$\w+\})\}/g,
    replace: 'defined $1',
    reason: 'Perl 5.22 and later refuse defined(@array)',
  },
  {
    file: 'erts/configure',
    find: /\btermcap_libs="(?=ncurses )/g,
    replace: '$&tinfo ',
    reason: "configure does not look for tgetent in ncurses's separate libtinfo",
  },
  ...['gs', 'megaco', 'odbc', 'snmp'].map((application) => ({
    file: `lib/${application}/configure`,
    find: /^(ac_aux_dir_candidates=.*)\$erl_top\//gm,
    replace: '$1$$ERL_TOP/',
    reason: 'a script from Autoconf 2.70 or later looks for config.guess before it sets erl_top',
  })),
  ...['megaco', 'odbc', 'snmp'].map((application) => ({
    file: `lib/${application}/configure`,
    find: /; then\n\s*(?=else\n +erl_top=)/g,
    replace: '; then :\n',
    reason: 'Autoconf 2.70 and later leave a branch of an if empty, which the shell refuses',
  })),
  {
    file: 'lib/crypto/c_src/pkey.c',
    find: /^(#include "pkey\.h"\n)(?!#if OPENSSL_VERSION_NUMBER >= 0x3)(?=[\s\S]*\bFIPS_mode\(\))/gm,
    replace:
      '$1#if OPENSSL_VERSION_NUMBER >= 0x30000000L\n# define FIPS_mode() EVP_default_properties_is_fips_enabled(NULL)\n#endif\n',
    unless: ['lib/crypto/c_src/openssl_config.h', /define\s+(FIPS_mode|HAS_3_0_API)\b/],
    reason: 'OpenSSL 3 has no FIPS_mode()',
  },
];

/** Faults that show only where a 32-bit CPU has a 64-bit `time_t`. */
export const wideTimeFaults: Fault[] = [
  {
    file: 'erts/lib_src/pthread/ethr_event.c',
    find: /(ETHR_FUTEX_WAIT__,\s+ETHR_EVENT_OFF_WAITER__,\s+)tsp\)/g,
    replace: '$1(tsp ? (long[2]) { tsp->tv_sec > INT_MAX ? INT_MAX : tsp->tv_sec, tsp->tv_nsec } : NULL))',
    unless: ['erts/include/internal/pthread/ethr_event.h', /futex_time64/],
    reason:
      "the kernel's futex takes a timeout of two 32-bit words, and with 64-bit time a waiting scheduler would spin",
  },
];

/** Folders of an application that its makefiles write to but do not make, each with the file that calls for it. */
export const emptyFolders: { sign: RegExp; folders: string[] }[] = [
  { sign: /\.app\.src$/, folders: ['ebin'] },
  { sign: /^src\/\w+\.idl$/, folders: ['include'] },
  { sign: /^examples\/src\/Makefile$/, folders: ['examples/ebin'] },
  { sign: /^contribs\/Makefile$/, folders: ['contribs/ebin'] },
  { sign: /^mibs\/Makefile(\.in)?$/, folders: ['include', 'mibs/v1', 'priv/mibs'] },
  { sign: /^src\/diameter\.app\.src$/, folders: ['src/gen'] },
];
