import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { digestOf } from '../../system/files/digest.js';
import { statusOf } from '../../system/files/stamp.js';
import { inventoryOf, type Session } from '../tracking/session.js';

const makefile: RegExp = /\/Makefile(\.in)?$|\.mk(\.in)?$/;
const code: RegExp = /\.([ch](pp)?|tab)$/;

/** The C files that a text names: anywhere in a makefile, and in code as `#include` does. */
export function cFilesNamedIn(text: string, isMakefile: boolean): string[] {
  // Looking for the ending first spares a try at every word.
  const name = isMakefile ? /\.c\b(?<=(\w+\.c))/g : /\.c(?<=(\w+\.c))[">]/g;
  return [...new Set([...text.matchAll(name)].flatMap((match) => match[1] ?? []))];
}

/**
 * The names of the C files that a tree's code includes, or that a makefile names and so may copy or generate code from.
 * Only a file that is new to the cache is read.
 */
export function mentionedCFiles(session: Session): Set<string> {
  const { tree, context } = session;
  const key = `mentions-${digestOf(tree.version)}`;
  const known = new Map(readEntry<[string, string[]][]>(context.cache, 'digests', key));
  const found: typeof known = new Map();
  for (const [path, digest] of inventoryOf(session).sources) {
    const isMakefile = makefile.test(path);
    if (!(isMakefile || code.test(path))) continue;
    const names = known.get(`${isMakefile} ${digest}`);
    if (names) found.set(`${isMakefile} ${digest}`, names);
    else if (statusOf(join(tree.root, path))?.isFile()) {
      const content = readFileSync(join(tree.root, path));
      found.set(`${isMakefile} ${digestOf(content)}`, cFilesNamedIn(content.toString('latin1'), isMakefile));
    }
  }
  if ([...found.keys()].some((each) => !known.has(each))) writeEntry(context.cache, 'digests', key, [...found]);
  return new Set([...found.values()].flat());
}
