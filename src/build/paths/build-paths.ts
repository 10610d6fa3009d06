import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readSource, type Tree } from '../../otp/tree.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Cache } from '../../system/report/context.js';

/** What packages say in place of the build tree, of the cache, and of the folder in which a project is compiled. */
export const standInPaths: Record<'tree' | 'cache' | 'project', string> = {
  tree: '/otp',
  cache: '/otp-cross',
  project: '/otp-cross/project',
};

/** The folders of this machine that a build used, each with its stand-in. The tree may be inside the cache. */
export function buildPaths(tree: string | undefined, cache: Cache): [path: string, standIn: string][] {
  if (tree === undefined) return [];
  return [
    [tree, standInPaths.tree],
    [cache.root, standInPaths.cache],
  ];
}

/** Replaces whole paths only, also straight after a flag such as -I: a tree at /src leaves /usr/src and /src2 alone. */
export function replacePaths(text: string, paths: [path: string, standIn: string][]): string {
  return paths.reduce((result, [path, standIn]) => {
    const escaped = path.replace(/[^\w/]/g, '\\$&');
    return result.replace(
      new RegExp(`(?<=^|[^\\w./-]|(?<![\\w./-])-[A-Za-z]+)${escaped}(?![\\w.-])`, 'g'),
      () => standIn,
    );
  }, text);
}

const perlReplacements: string = [
  ['ERL_TOP', standInPaths.tree],
  ['OTP_CROSS_CACHE', standInPaths.cache],
]
  .map(([name, standIn]) => `$value =~ s{\\Q$ENV{${name}}\\E}{${standIn}}g if $ENV{${name}}; `)
  .join('');

/** The leaks that no flag of configure or the compiler stops. A changed line no longer matches. */
const sourceFixes: [file: string, from: string, to: string][] = [
  // The emulator holds its own compiler flags, for erlang:system_info(compile_info).
  [
    'erts/emulator/utils/make_compiler_flags',
    'my $value = $constants{$_};\n',
    `my $value = $constants{$_}; ${perlReplacements}\n`,
  ],
  // erl_call is compiled by its link command, and only compile commands get -ffile-prefix-map.
  ['lib/erl_interface/src/Makefile.in', '$(ld_verbose) $(CC)', '$(cc_verbose) $(CC)'],
];

/** The files of a work tree, never of the user's own, that must change so that its binaries do not name it. */
export function pathFixes(tree: Tree): Map<string, string> {
  return new Map(
    sourceFixes.flatMap(([name, from, to]): [string, string][] => {
      const text = readSource(tree, name) ?? '';
      return text.includes(from) ? [[join(tree.root, name), text.split(from).join(to)]] : [];
    }),
  );
}

export function hideBuildPaths(tree: Tree): void {
  for (const [file, text] of pathFixes(tree)) writeAtomically(file, Buffer.from(text, 'latin1'), statSync(file).mode);
}
