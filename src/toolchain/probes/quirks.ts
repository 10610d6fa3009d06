import { basename } from 'node:path';
import { optionValue, splitWords } from '../conf/arguments.js';
import { compilerOf, findTool } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';

export interface QuirkSubject {
  conf: Conf;
  /** The probes' answers, by name. */
  answers: Record<string, string>;
}

/** Something that a range of OTP releases needs, or does, on some targets. */
export interface Quirk {
  /** The first and last major release; an absent end is open. */
  from?: number;
  to?: number;
  applies: (subject: QuirkSubject) => boolean;
  /** Turned off with `--disable-FEATURE`, unless the user has given that option either way. */
  disable?: string;
  /** A variable that is not filled in, because configure no longer reads it. */
  ignores?: string;
  reason: string;
}

export const quirks: Quirk[] = [
  {
    from: 24,
    applies: ({ conf }) => /^(x86_64|aarch64)-/.test(conf.host ?? '') && !findTool(conf, compilerOf(conf).cxx[0] ?? ''),
    disable: 'jit',
    reason: "the target has no C++ compiler, and configure would build the JIT with this machine's",
  },
  {
    to: 26,
    applies: ({ answers }) => answers.time64 === 'with a flag',
    reason: 'time_t has 32 bits and ends in 2038; OTP 27 is the first to widen it',
  },
  {
    from: 27,
    applies: ({ answers }) => answers.time64 === 'no',
    disable: 'year2038',
    reason: "the target's libc has no 64-bit time_t, without which configure stops; time ends in 2038",
  },
  {
    from: 27,
    applies: ({ answers }) => answers['large-files'] === 'with a flag',
    ignores: 'LFS_CFLAGS',
    reason: 'configure finds the flags for large files itself, and does not read LFS_CFLAGS',
  },
  {
    from: 28,
    applies: ({ conf }) => /(^|-)ld(\.\w+)?$/.test(basename(splitWords(conf.variables.DED_LD)[0] ?? '')),
    disable: 'security-hardening-flags',
    reason: "DED_LD is a bare linker, which cannot take the compiler's hardening flags",
  },
];

/** The quirks of a release that bear on a conf, but for those that the user has already decided. */
export function quirksFor(major: number, subject: QuirkSubject): Quirk[] {
  return quirks.filter(
    ({ from = 0, to = Number.POSITIVE_INFINITY, applies, disable }) =>
      from <= major &&
      major <= to &&
      (disable === undefined || optionValue(subject.conf, `enable-${disable}`) === undefined) &&
      applies(subject),
  );
}
