import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { statusOf } from '../../system/files/stamp.js';
import { listFolder } from '../../system/files/walk.js';

/** What a tree may ask the toolchain for. Naming too much is safe. */
export interface Mentions {
  /** As `#include` takes them. Without them, any header may be. */
  headers?: Set<string>;
  /** Any of them may follow `-l`. */
  words: Set<string>;
}

/** The names on a C file's preprocessor lines: of `#include` and `__has_include`, and in macros that those may take. */
export function headersNamedIn(text: string): string[] {
  const lines = text.match(/^[ \t]*#.*[<"].*/gm)?.join('\n') ?? '';
  // An absolute name is that of a device or the like, which the program opens.
  return lines.match(/(?<=[<"])[\w.][\w./+-]*(?=[>"])/g) ?? [];
}

/** The headers that can be reached from each folder. Every `#include` is followed, whatever its condition. */
export function reachableHeaders(includePath: string[], headers: Set<string>): [folder: string, files: string[]][] {
  const found = includePath.map((folder): [string, string[]] => [folder, []]);
  const seen = new Set<string>();
  // The compiler includes the last by itself.
  const wanted = new Set([...headers, 'stdc-predef.h']);
  const visit = (file: string, [folder, files]: [string, string[]]): void => {
    if (seen.has(file)) return;
    seen.add(file);
    if (!statusOf(file)?.isFile()) return;
    files.push(relative(folder, file));
    for (const next of headersNamedIn(readFileSync(file, 'latin1'))) {
      wanted.add(next);
      visit(join(dirname(file), next), [folder, files]);
    }
  };
  // Most names are in no folder, which its listing tells sooner than the system does.
  const tops = new Map(
    found.map((entry) => [entry, new Set(['.', '..', ...listFolder(entry[0]).map(({ name }) => name)])]),
  );
  for (const name of wanted) {
    const [top = ''] = name.split('/');
    for (const [entry, names] of tops) if (top === '' || names.has(top)) visit(join(entry[0], name), entry);
  }
  return found.map(([folder, files]) => [folder, files.sort()]);
}

// What compilers link unasked, and what the linker scripts of those name.
const implied: RegExp =
  /^(?!lib)|^lib(c|m|mvec|gcc|g|stdc\+\+|supc\+\+|c\+\+(abi)?|atomic|pthread|ssp|unwind|clang|gcov|[a-z]*san)[._-]/;

export function mayBeLinked(library: string, { words }: Mentions): boolean {
  return implied.test(library) || words.has(library.replace(/^lib|\.(a|lib|so|dll)(\..*)?$/g, ''));
}
