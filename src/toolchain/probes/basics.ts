import { join } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import type { Outcome } from '../../system/exec/start.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { compilerOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { readMacros } from './macros.js';

/** Runs the target's compiler on some C code. */
type Compile = (code: string, ...flags: string[]) => Promise<Outcome>;

// off_t and time_t are not among these, since configure adds flags that widen them.
const sizeMacros: Record<string, string> = {
  short: '__SIZEOF_SHORT__',
  int: '__SIZEOF_INT__',
  long: '__SIZEOF_LONG__',
  long_long: '__SIZEOF_LONG_LONG__',
  void_p: '__SIZEOF_POINTER__',
  size_t: '__SIZEOF_SIZE_T__',
};

/** Those that Autoconf tries first and includes in its other tests, in its order. */
const defaultHeaders: string[] = 'stdio stdlib string inttypes stdint strings sys/stat sys/types unistd'.split(' ');

/** A linker may stop at twenty missing symbols. */
const mostLinks: number = 8;

const including = (headers: string[]): string => headers.map((name) => `#include <${name}.h>\n`).join('');

/** The functions that the scripts look for with Autoconf's own test, and for which none sets an answer itself. */
function functionsSought(scripts: string[]): string[] {
  const all = (pattern: RegExp): Set<string> =>
    new Set(scripts.flatMap((script) => [...script.matchAll(pattern)].flatMap((match) => match[1] ?? [])));
  const special = all(/ac_cv_func_(\w+)=/g);
  return [...all(/ac_fn_c_check_func "\$LINENO" "(\w+)" "ac_cv_func_\1"/g)].filter((name) => !special.has(name));
}

/** Those of `names` that link together. The linker's complaints only say which to leave out of the next try. */
async function linkable(names: string[], link: Compile, tries: number = mostLinks): Promise<string[]> {
  if (names.length === 0 || tries === 0) return [];
  const { exitCode, stderr } = await link(`${names.map((name) => `char ${name}();\n`).join('')}
    static char (*volatile all[])() = { ${names.join(', ')} };
    int main(int count, char **words) { return all[count](); }\n`);
  if (exitCode === 0) return names;
  const complaints = stderr.matchAll(/undefined (?:reference to|symbol:) [`']?(\w+)/g);
  const missing = new Set([...complaints].map((match) => match[1]));
  const rest = names.filter((name) => !missing.has(name));
  return rest.length < names.length ? linkable(rest, link, tries - 1) : [];
}

/**
 * Autoconf's cache variables for what a Linux target's C library has, and for the sizes of its basic types. A few calls
 * of the compiler settle what the configure `scripts` would take some two hundred for. No answer is a "no", since a
 * script may add a library; whatever is not proved here is left to the script.
 */
export function answerBasics(conf: Conf, scripts: string[]): Promise<Record<string, string>> {
  // Not every script links with these.
  const { LIBS: _libs, LFS_LIBS: _lfsLibs, ...variables } = conf.variables;
  const { cc, cflags, ldflags, env } = compilerOf({ ...conf, variables });
  const [file = '', ...own] = [...cc, ...cflags];
  const compile: Compile = (input, ...flags) =>
    attempt(file, [...own, '-xc', '-', '-xnone', ...flags], { env: { ...env, LC_ALL: 'C' }, input, timeout: 60_000 });
  return withScratchFolder(async (folder) => {
    const [defines, headers] = await Promise.all([
      compile(including(['limits']), '-dM', '-E'),
      compile(including(defaultHeaders), '-c', '-o', join(folder, 'headers.o')),
    ]);
    const macros = readMacros(defines.stdout);
    // For other systems configure adds flags that choose the ABI.
    if (headers.exitCode !== 0 || !macros.has('__linux__')) return {};
    // glibc marks the functions that it has, but that always fail.
    const isStub = (name: string): boolean => macros.has(`__stub_${name}`) || macros.has(`__stub___${name}`);
    const sought = functionsSought(scripts).filter((name) => !isStub(name));
    const functions = await linkable(sought, (code) => compile(code, '-o', join(folder, 'functions'), ...ldflags));
    const sizes = Object.entries(sizeMacros).map(([type, macro]) => [`ac_cv_sizeof_${type}`, macros.get(macro)]);
    return Object.fromEntries([
      ...sizes.filter(([, size]) => /^\d+$/.test(size ?? '')),
      ...defaultHeaders.map((name) => [`ac_cv_header_${name.replace('/', '_')}_h`, 'yes']),
      ...functions.map((name) => [`ac_cv_func_${name}`, 'yes']),
    ]);
  });
}
