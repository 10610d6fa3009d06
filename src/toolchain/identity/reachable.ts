import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { digestOfFiles } from '../../system/cache/folders.js';
import type { Inputs } from '../../system/cache/snapshot.js';
import { digestOf } from '../../system/files/digest.js';
import { statusOf } from '../../system/files/stamp.js';
import type { Context } from '../../system/report/context.js';
import { librariesIn } from './digests.js';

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

/** Follows every `#include` whatever its condition, into every folder that has the name. */
function digestOfHeaders(includePath: string[], names: Set<string>): string {
  const seen = new Set<string>();
  const parts: string[] = [];
  const visit = (folder: string, name: string, label: string): void => {
    const file = join(folder, name);
    if (seen.has(file)) return;
    seen.add(file);
    if (!existsSync(file) || !statSync(file).isFile()) return;
    const content = readFileSync(file);
    parts.push(`${label} ${digestOf(content)}`);
    for (const next of headersNamedIn(content.toString('latin1'))) {
      wanted.add(next);
      visit(dirname(file), next, `${label} ${next}`);
    }
  };
  // The compiler includes the last by itself.
  const wanted = new Set([...names, 'stdc-predef.h']);
  for (const name of wanted)
    for (const [index, folder] of includePath.entries()) visit(folder, name, `${index} ${name}`);
  return digestOf(parts.join('\n'));
}

/** The headers that can be reached from each folder. Every `#include` is followed, whatever its condition. */
export function reachableHeaders(includePath: string[], { headers }: Mentions): [folder: string, files: string[]][] {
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
  for (const name of wanted) for (const entry of found) visit(join(entry[0], name), entry);
  return found.map(([folder, files]) => [folder, files.sort()]);
}

// What compilers link unasked, and what the linker scripts of those name.
const implied: RegExp =
  /^(?!lib)|^lib(c|m|mvec|gcc|g|stdc\+\+|supc\+\+|c\+\+(abi)?|atomic|pthread|ssp|unwind|clang|gcov|[a-z]*san)[._-]/;

export function mayBeLinked(library: string, { words }: Mentions): boolean {
  return implied.test(library) || words.has(library.replace(/^lib|\.(a|lib|so|dll)(\..*)?$/g, ''));
}

function digestOfLinkable(folder: string, words: Set<string>, context: Context): string {
  const names = librariesIn(folder).filter(
    (name) => implied.test(name) || words.has(name.replace(/^lib|\.(a|lib|so|dll)(\..*)?$/g, '')),
  );
  return names.length === 0 ? 'none' : digestOfFiles(folder, names, context);
}

/** As `toolchainInputs` has them, but of only those headers and libraries that a build can reach. */
export function reachableInputs(
  includePath: string[],
  libraryFolders: string[],
  { headers, words }: Mentions,
  context: Context,
): Inputs {
  return {
    'the system headers': digestOfHeaders(includePath, headers),
    'the system libraries': digestOf(libraryFolders.map((folder) => digestOfLinkable(folder, words, context)).join()),
  };
}
