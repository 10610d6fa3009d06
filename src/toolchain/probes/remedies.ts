import { readSource, type Tree } from '../../otp/tree.js';

/** What a C compiler is, given its flags. */
export interface Dialect {
  /** The major version of GCC or of clang; the other is 0. */
  gcc: number;
  clang: number;
  /** The predefined macros. */
  macros: Map<string, string>;
  /** The command and its flags. */
  words: string[];
}

/** Compiler flags that avoid a fault of some OTP releases with some compilers. */
export interface Remedy {
  /** Whether the tree has the fault. */
  faulty: (tree: Tree) => boolean;
  /** Whether this compiler trips over it. */
  trips: (dialect: Dialect) => boolean;
  flags: string[];
  /** The flags that undo these, if they come later. */
  undoneBy?: RegExp;
  reason: string;
}

function upTo(last: number): Remedy['faulty'] {
  return ({ major }) => major <= last;
}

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

export const remedies: Remedy[] = [
  {
    faulty: upTo(16),
    trips: ({ macros }) => macros.has('__GNUC_STDC_INLINE__'),
    flags: ['-fgnu89-inline'],
    undoneBy: /^-fno-gnu89-inline$/,
    reason: 'its inline functions follow the rules from before C99',
  },
  {
    faulty: upTo(22),
    trips: lacksCommon,
    flags: ['-fcommon'],
    undoneBy: /^-fno-common$/,
    reason: 'its headers define variables, which the linker would find many times',
  },
  {
    faulty: upTo(26),
    trips: isC23,
    flags: ['-std=gnu17'],
    undoneBy: /^--?std=/,
    reason: 'it is not C23: it has variables named bool, and declarations with no parameter list',
  },
  {
    faulty: upTo(26),
    trips: ({ gcc, words }) => gcc >= 14 && !words.includes('-fpermissive'),
    flags: ['-fpermissive'],
    reason: oldC,
  },
  {
    faulty: upTo(26),
    trips: ({ clang }) => clang >= 15,
    flags: clangErrors.map((name) => `-Wno-error=${name}`),
    reason: oldC,
  },
  {
    // To mend sys_time.c would not do: these releases also hand a struct timespec straight to the 32-bit futex call.
    faulty: (tree) => /undef _FILE_OFFSET_BITS/.test(readSource(tree, 'erts/emulator/sys/unix/sys_time.c') ?? ''),
    trips: ({ macros }) => macros.get('_TIME_BITS') === '64',
    flags: ['-U_TIME_BITS'],
    undoneBy: /^-D_TIME_BITS=/,
    reason: 'its sys_time.c undefines _FILE_OFFSET_BITS, without which glibc refuses _TIME_BITS=64',
  },
];
