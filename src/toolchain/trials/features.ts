import { needsCursesHeaders } from '../../otp/abilities.js';
import type { Tree } from '../../otp/tree.js';
import { configureTests } from '../conf/accepted.js';
import { optionValue } from '../conf/arguments.js';
import { type Finding, flagSource } from '../conf/finding.js';
import type { Workbench } from './workbench.js';

/** On the line where a configure flag would go. */
function missingFeature({ conf }: Workbench, code: string, message: string, hint: string): Finding[] {
  const variable = flagSource(conf, '');
  return [{ code, variable, line: variable ? undefined : conf.lines.erl_xcomp_host, message, hint }];
}

const cursesLibraries: string[] = ['tinfo', 'ncurses', 'curses', 'termcap', 'termlib'];

async function checkCurses(bench: Workbench): Promise<Finding[]> {
  const { conf, tree, cc, link } = bench;
  if (optionValue(conf, 'with-termcap') === 'no' || !configureTests(tree, 'No curses library')) return [];
  const program = 'char tgetent(void);\nint main(void) { return tgetent(); }';
  let library: string | undefined;
  for (const name of cursesLibraries) library ??= (await link('curses', program, [`-l${name}`])).ok ? name : undefined;
  const needsHeaders = tree !== undefined && needsCursesHeaders(tree);
  const headers = '#include <curses.h>\n#include <term.h>\nint main(void) { return 0; }';
  if (library !== undefined && (!needsHeaders || (await link('terminal', headers)).ok)) return [];
  const message = `${cc.join(' ')} finds no curses ${library ? 'headers' : 'library'}, which the Erlang shell's line editing needs`;
  const install =
    conf.host === undefined
      ? 'install libncurses-dev'
      : "add the target's ncurses with -I in CPPFLAGS and -L in LDFLAGS";
  return missingFeature(bench, 'no-curses', message, `${install}, or configure with --without-termcap`);
}

/** The CPUs for which OTP brings atomic operations of its own. */
const ownAtomics: RegExp = /^(i.86|x86_64|amd64|sparc(64)?|sun4[uv]|ppc|powerpc|tile)(-|$)/;

async function checkAtomics(bench: Workbench): Promise<Finding[]> {
  const { conf, tree, cc, link } = bench;
  if (conf.host === undefined || ownAtomics.test(conf.host) || !configureTests(tree, 'No native atomic')) return [];
  const main = (body: string): string => `long word, old;\nint main(void) { return ${body}; }`;
  const ways = [
    main('__sync_val_compare_and_swap(&word, 0, 1) != 0'),
    main('__atomic_compare_exchange_n(&word, &old, 1, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED)'),
    `#include "atomic_ops.h"\n${main('0')}`,
  ];
  if ((optionValue(conf, 'with-libatomic_ops') ?? '').startsWith('/')) return [];
  for (const way of ways) if ((await link('atomics', way)).ok) return [];
  const message = `${cc.join(' ')} has no atomic compare-and-swap for this CPU, and the emulator does not build without one`;
  const hint =
    'choose a CPU that has one with -march in CFLAGS, add -latomic to LIBS, or give --with-libatomic_ops=FOLDER';
  return missingFeature(bench, 'no-atomics', message, hint);
}

/** A tree with no configure script yet has the macro. */
function wantsWideTime(tree: Tree): boolean {
  return ['--disable-year2038', 'AC_SYS_YEAR2038_RECOMMENDED'].some((text) => configureTests(tree, text));
}

async function checkTime(bench: Workbench): Promise<Finding[]> {
  const { conf, tree, link } = bench;
  if (tree === undefined || !wantsWideTime(tree) || optionValue(conf, 'enable-year2038') === 'no') return [];
  const program = '#include <time.h>\nchar wide[sizeof(time_t) >= 8 ? 1 : -1];\nint main(void) { return 0; }';
  if ((await link('time', program, ['-D_FILE_OFFSET_BITS=64', '-D_TIME_BITS=64'])).ok) return [];
  const message = `the target's time_t has 32 bits and ends in 2038, which OTP ${tree.version} refuses`;
  const hint = 'use a C library with 64-bit time (glibc 2.34, musl 1.2), or configure with --disable-year2038';
  return missingFeature(bench, 'no-64-bit-time', message, hint);
}

/** What configure insists on in a Unix target. */
export async function checkFeatures(bench: Workbench): Promise<Finding[]> {
  if (!bench.system.tested) return [];
  return (await Promise.all([checkCurses(bench), checkAtomics(bench), checkTime(bench)])).flat();
}
