import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { statusOf } from '../../system/files/stamp.js';
import { listFolder } from '../../system/files/walk.js';

/** What a tree may ask the toolchain for. Naming too much is safe. */
export interface Mentions {
  /** As `#include` takes them. */
  headers: Set<string>;
  /** Any of them may follow `-l`. */
  words: Set<string>;
}

/** The names on a C file's preprocessor lines: of `#include` and `__has_include`, and in macros that those may take. */
export function headersNamedIn(text: string): string[] {
  const lines = text.match(/^[ \t]*#.*[<"].*/gm)?.join('\n') ?? '';
  // An absolute name is that of a device or the like, which the program opens.
  return lines.match(/(?<=[<"])[\w.][\w./+-]*(?=[>"])/g) ?? [];
}

/** The names in a folder, each with whether it is a file. Links are followed. */
export function namesIn(folder: string): [name: string, isFile: boolean][] {
  return listFolder(folder).map((entry) => {
    const status = entry.isSymbolicLink() ? statusOf(join(folder, entry.name)) : entry;
    return [entry.name, status?.isFile() === true];
  });
}

/** What a search for headers has read. It would end in the same way for as long as none of that changes. */
export interface HeaderSearch {
  found: [folder: string, files: string[]][];
  listed: string[];
}

/** The headers that can be reached from each folder. Every `#include` is followed, whatever its condition. */
export function reachableHeaders(includePath: string[], headers: Set<string>): HeaderSearch {
  const found = includePath.map((folder): [string, string[]] => [folder, []]);
  const seen = new Set<string>();
  // The compiler includes the last by itself.
  const wanted = new Set([...headers, 'stdc-predef.h']);
  const listings = new Map<string, Map<string, boolean>>();
  const hasFile = (place: string, [first = '', ...rest]: string[]): boolean => {
    if (!listings.has(place)) listings.set(place, new Map(namesIn(place)));
    const isFile = /^\.{0,2}$/.test(first) ? false : listings.get(place)?.get(first);
    return rest.length === 0 ? isFile === true : isFile === false && hasFile(join(place, first), rest);
  };
  const visit = (place: string, name: string, [folder, files]: [string, string[]]): void => {
    if (!hasFile(place, name.split('/'))) return;
    const file = join(place, name);
    if (seen.has(file)) return;
    seen.add(file);
    files.push(relative(folder, file));
    for (const next of headersNamedIn(readFileSync(file, 'latin1'))) {
      wanted.add(next);
      visit(dirname(file), next, [folder, files]);
    }
  };
  for (const name of wanted) for (const entry of found) visit(entry[0], name, entry);
  return { found: found.map(([folder, files]) => [folder, files.sort()]), listed: [...listings.keys()] };
}

// What compilers link unasked, and what the linker scripts of those name.
const implied: RegExp =
  /^(?!lib)|^lib(c|m|mvec|gcc|g|stdc\+\+|supc\+\+|c\+\+(abi)?|atomic|pthread|ssp|unwind|clang|gcov|[a-z]*san)[._-]/;

export function mayBeLinked(library: string, { words }: Mentions): boolean {
  return implied.test(library) || words.has(library.replace(/^lib|\.(a|lib|so|dll)(\..*)?$/g, ''));
}
