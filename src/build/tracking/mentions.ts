import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { statusOf } from '../../system/files/stamp.js';
import { execute } from '../../system/tasks/execute.js';
import { valueTask } from '../../system/tasks/stored.js';
import { headersNamedIn, type Mentions } from '../../toolchain/identity/reachable.js';
import { sourcesWhere } from './inventory.js';
import { inventoryOf, requestOf, type Session } from './session.js';

/** The names that some files hold. */
interface Names {
  headers: string[];
  /** Any of them may be a library's. */
  words: string[];
  cFiles: string[];
}

const script: RegExp = /(^|\/)(configure|Makefile(\.in)?)$|\.mk(\.in)?$/;
const code: RegExp = /\.([chS]|[ch]pp|cc|tab)(\.in)?$|^erts\/emulator\/utils\//;

/** The C files that a text names: anywhere in a makefile, and in code as `#include` does. */
export function cFilesNamedIn(text: string, isMakefile: boolean): string[] {
  // Looking for the ending first spares a try at every word.
  const name = isMakefile ? /\.c\b(?<=(\w+\.c))/g : /\.c(?<=(\w+\.c))[">]/g;
  return [...new Set([...text.matchAll(name)].flatMap((match) => match[1] ?? []))];
}

function namesIn(text: string, isScript: boolean): Names {
  const words = isScript ? [...new Set(text.match(/[\w./+-]+/g))] : [];
  return {
    headers: [...words.filter((word) => word.endsWith('.h')), ...headersNamedIn(text)],
    words: words.map((word) => basename(word).replace(/^(-l|lib)|\.(a|so)$/g, '')),
    cFiles: cFilesNamedIn(text, isScript),
  };
}

function search(session: Session, kind: RegExp): Promise<Names> {
  const { tree, context } = session;
  const digests = sourcesWhere(inventoryOf(session).sources, (path) => kind.test(path));
  const run = async (): Promise<Names> => {
    const files = digests.map(([path]) => join(tree.root, path)).filter((file) => statusOf(file)?.isFile());
    const found = files.map((file) => namesIn(readFileSync(file, 'latin1'), kind === script));
    const all = (field: keyof Names): string[] => [...new Set(found.flatMap((names) => names[field]))];
    return { headers: all('headers'), words: all('words'), cFiles: all('cFiles') };
  };
  const what = kind === script ? 'scripts' : 'code';
  const [title, inputs] = [`Search the tree's ${what}`, { 'the files': { digests } }];
  return execute(valueTask({ id: `names-${what}`, title, kind: 'query', inputs, run }), context);
}

/**
 * The headers and libraries that a tree or its conf names, and the C files that its code includes, or that a makefile
 * names and so may copy or generate code from.
 */
export async function mentionsOf(session: Session): Promise<Mentions & { cFiles: Set<string> }> {
  const { args, env } = requestOf(session).configuration;
  const found = [
    namesIn(JSON.stringify([args, env]), true),
    await search(session, script),
    await search(session, code),
  ];
  const all = (field: keyof Names): Set<string> => new Set(found.flatMap((names) => names[field]));
  return { headers: all('headers'), words: all('words'), cFiles: all('cFiles') };
}
