import type { Tree } from '../../otp/tree.js';
import { attempt } from '../../system/exec/process.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { splitWords, withVariables } from '../conf/arguments.js';
import { compilerOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { workaroundsFor } from '../workarounds/select.js';
import type { CompilerWorkaround, Dialect } from '../workarounds/types.js';
import { readMacros } from './macros.js';

/** A compiler that does not run has no macros, and is left for the conf's check to explain. */
async function dialectOf(conf: Conf): Promise<Dialect> {
  const { cc, cflags, env } = compilerOf(conf);
  const words = [...cc, ...cflags];
  const [file = '', ...args] = words;
  const { stdout } = await attempt(file, [...args, '-dM', '-E', '-xc', '/dev/null'], { env, timeout: 30_000 });
  const macros = readMacros(stdout);
  const clang = Number(macros.get('__clang_major__') ?? 0);
  return { gcc: clang > 0 ? 0 : Number(macros.get('__GNUC__') ?? 0), clang, macros, words };
}

/** The flags go into CC, which every makefile reads, and again after any flag that would undo them. */
function withWorkarounds(conf: Conf, needed: CompilerWorkaround[]): Conf {
  const extended = (words: string[], by: CompilerWorkaround[]): string =>
    by.length === 0 ? '' : [...words, ...by.flatMap(({ flags }) => flags)].join(' ');
  const later = ['CPPFLAGS', 'CFLAGS', 'LFS_CFLAGS', 'DED_CFLAGS'].map((name) => {
    const words = splitWords(conf.variables[name]);
    const undone = needed.filter(({ undoneBy }) => words.some((word) => undoneBy?.test(word)));
    return [name, extended(words, undone)];
  });
  return withVariables(conf, { CC: extended(compilerOf(conf).cc, needed), ...Object.fromEntries(later) });
}

async function adapt(conf: Conf, tree: Tree, compiler: string, context: Context): Promise<Conf> {
  const possible = workaroundsFor('compiler', tree.major).filter(({ affects }) => affects?.(tree) ?? true);
  if (possible.length === 0) return conf;
  const dialect = await dialectOf(conf);
  const needed = possible.filter(({ applies }) => applies(dialect));
  for (const { flags, reason } of needed) {
    note(context, `OTP ${tree.version}: adding ${flags.join(' ')} to ${compiler}, because ${reason}`);
  }
  return withWorkarounds(conf, needed);
}

/** The conf with the flags that its compiler needs for this tree. It says what it adds. */
export function withDialect(conf: Conf, tree: Tree, context: Context): Promise<Conf> {
  return adapt(conf, tree, 'CC', context);
}

/** The same for this machine's compiler, as arguments of the bootstrap's configure. */
export async function bootstrapDialect(tree: Tree, context: Context): Promise<string[]> {
  const native: Conf = { variables: {}, lines: {}, exports: {}, args: [] };
  return (await adapt(native, tree, "the bootstrap's CC", context)).args;
}
