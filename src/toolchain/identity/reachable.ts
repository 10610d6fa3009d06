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
  // Most names are not in a given folder, which its listing tells sooner than the system does.
  const listings = new Map<string, Set<string>>();
  const mayHold = (place: string, name: string): boolean => {
    if (!listings.has(place))
      listings.set(place, new Set(['', '.', '..', ...listFolder(place).map(({ name }) => name)]));
    return listings.get(place)?.has(name.split('/', 1).join()) === true;
  };
  const visit = (place: string, name: string, [folder, files]: [string, string[]]): void => {
    if (!mayHold(place, name)) return;
    const file = join(place, name);
    if (seen.has(file)) return;
    seen.add(file);
    if (!statusOf(file)?.isFile()) return;
    files.push(relative(folder, file));
    const beside = dirname(file);
    for (const next of headersNamedIn(readFileSync(file, 'latin1'))) {
      wanted.add(next);
      visit(beside, next, [folder, files]);
    }
  };
  for (const name of wanted) for (const entry of found) visit(entry[0], name, entry);
  return found.map(([folder, files]) => [folder, files.sort()]);
}

// What compilers link unasked, and what the linker scripts of those name.
const implied: RegExp =
  /^(?!lib)|^lib(c|m|mvec|gcc|g|stdc\+\+|supc\+\+|c\+\+(abi)?|atomic|pthread|ssp|unwind|clang|gcov|[a-z]*san)[._-]/;

export function mayBeLinked(library: string, { words }: Mentions): boolean {
  return implied.test(library) || words.has(library.replace(/^lib|\.(a|lib|so|dll)(\..*)?$/g, ''));
}
