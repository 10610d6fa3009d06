import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { attempt } from '../../system/exec/process.js';
import { splitWords } from '../conf/arguments.js';
import { compilerOf, environmentOf } from '../conf/compiler.js';
import type { Conf } from '../conf/types.js';
import { madeToolchainOf } from '../roots/made-toolchain.js';
import { invocationsOf, stillInvokes } from './invocations.js';
import { buildPrograms, type Toolchain } from './toolchain.js';

const toolVariables: string[] = ['CPP', 'LD', 'DED_LD', 'AR', 'RANLIB', 'GETCONF'];

/** Absolute folders, each once. Links are kept as they are, so that pointing one elsewhere is noticed. */
function distinct(folders: string[], nested: boolean): string[] {
  const real = (folder: string): string => (existsSync(folder) ? realpathSync(folder) : folder);
  const all = folders.filter(isAbsolute).map((folder) => (folder.includes('/../') ? real(folder) : join(folder)));
  const reals = all.map(real);
  const isCovered = (folder: string): boolean => nested && all.some((other) => folder.startsWith(`${other}/`));
  return all.filter((folder, index) => reals.indexOf(real(folder)) === index && !isCovered(folder));
}

/** The folders that configure searches for OpenSSL, ODBC and the like, beyond the compiler's own. */
function prefixesOf({ variables, args, host }: Conf): string[] {
  const roots = [variables.erl_xcomp_sysroot, variables.erl_xcomp_isysroot, host ? undefined : '/'];
  const searched = ['', 'usr', 'usr/local', 'usr/local/ssl', 'opt/local'];
  return [
    ...roots.flatMap((root) => (root ? searched.map((prefix) => join(root, prefix)) : [])),
    ...args.flatMap((arg) => /^--with-(?:ssl|ssl-incl|odbc)=(\/.*)/.exec(arg)?.[1] ?? []),
  ];
}

/** The folders that a compiler's `-v` lists for headers. */
export function includePathIn(output: string): string[] {
  return splitWords(/search starts here:([\s\S]*)End of search list/.exec(output)?.[1]).filter(isAbsolute);
}

/** For a platform whose `CC` is a script of ours around the real compiler. */
export interface CompilerWrapper {
  /** The C compiler that really runs, where `CC` is a wrapper. Its programs and headers key the cache. */
  compiler?: string[];
  /** The same for C++. */
  cxxCompiler?: string[];
  /** Other files and folders whose contents affect the build. */
  inputs?: string[];
}

/** Asks the compiler where its parts, headers and libraries are. */
export async function surveyToolchain(conf: Conf, platform?: CompilerWrapper): Promise<Toolchain> {
  const { cflags, ldflags, env, ...own } = compilerOf(conf);
  const [cc, cxx] = [platform?.compiler ?? own.cc, platform?.cxxCompiler ?? own.cxx];
  const ask = async ([file = 'cc', ...words]: string[], ...args: string[]): Promise<string> => {
    const { stdout, stderr } = await attempt(file, [...words, ...cflags, ...args], { env, timeout: 30_000 });
    return stdout + stderr;
  };
  const [version, mapped, search, cIncludes, cxxIncludes, ...parts] = await Promise.all([
    ask(cc, '--version'),
    ask(cc, '-ffile-prefix-map=/dev=/mapped', '-E', '-xc', '/dev/null'),
    ask(cc, ...ldflags, '-print-search-dirs'),
    ask(cc, '-E', '-v', '-xc', '/dev/null'),
    ask(cxx, '-E', '-v', '-xc++', '/dev/null'),
    ...['cc1', 'cc1plus', 'as', 'ld'].map((name) => ask(cc, `-print-prog-name=${name}`)),
  ]);

  const flags = Object.values(conf.variables).join(' ');
  const flagged = (flag: string): string[] =>
    [...flags.matchAll(new RegExp(`(?:^|\\s)${flag}\\s*(/\\S+)`, 'g'))].map((match) => match[1] ?? '');
  const prefixes = prefixesOf(conf);
  const includePath = [
    ...includePathIn(cIncludes),
    ...includePathIn(cxxIncludes),
    ...flagged('-I'),
    ...prefixes.map((at) => join(at, 'include')),
  ];
  const libraries = ['lib', 'lib64', 'lib32', `lib/${conf.host ?? ''}`];
  return {
    version: version.split('\n')[0] ?? '',
    mapsPaths: mapped.startsWith('# '),
    drivers: { cc, cxx, invocations: await invocationsOf({ cc, cxx, env }) },
    programs: [
      ...[...cc, ...cxx].filter((word) => !word.startsWith('-')),
      ...parts.map((part) => part.trim()).filter((part) => /^\S+$/.test(part)),
      ...toolVariables.flatMap((name) => splitWords(conf.variables[name]).slice(0, 1)),
      ...['ar', 'ranlib', 'getconf'].map((name) => (conf.host ? `${conf.host}-${name}` : name)),
      // Behind a script, clang has no cc1 to be known by.
      ...(madeToolchainOf(conf) ? ['clang', 'ld.lld'] : []),
      ...buildPrograms,
    ],
    headerFolders: distinct(includePath, true),
    includePath: distinct(includePath, false),
    libraryFolders: distinct(
      [
        ...(/^libraries: =?(.*)/m.exec(search)?.[1]?.split(':') ?? []),
        ...flagged('-L'),
        ...prefixes.flatMap((prefix) => libraries.map((name) => join(prefix, name))),
      ],
      false,
    ),
    // Files that flags name: forced includes, linker scripts, spec files and archives.
    others: [
      ...new Set([...(platform?.inputs ?? []), ...(flags.match(/\/[^\s,=]+\.(h|a|o|lds?|specs)(?=\s|$)/g) ?? [])]),
    ],
  };
}

/** A stored survey, made again if the compilers now run other commands. */
export async function currentSurvey(conf: Conf, stored: Toolchain): Promise<Toolchain> {
  const { drivers, others } = stored;
  if (await stillInvokes({ ...drivers, env: environmentOf(conf) }, drivers.invocations)) return stored;
  return surveyToolchain(conf, { compiler: drivers.cc, cxxCompiler: drivers.cxx, inputs: others });
}
