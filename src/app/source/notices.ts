// The notices in a dependency's sources.

import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isUtf8Name } from '../../system/files/names.js';
import { walk } from '../../system/files/walk.js';

/** A C library whose sources a dependency carries. */
export interface Embedded {
  name: string;
  version: string;
  texts: string[];
}

export interface SourceNotices {
  /** Its own licence files. */
  own: string[];
  /** Those of its C sources. */
  further: string[];
  embedded: Embedded[];
}

const noticeName: RegExp = /^([\w.-]*[_-])?(licen[cs]e|copying|copyright|notice|unlicense)s?([._-][\w.-]*)?$/i;
const codeName: RegExp = /\.(exs?|[eh]rl|beam|js|sh|py|[ch]|o)$/;

/** Folders of tools, tests and other packages, from which nothing goes into the dependency's own binaries. */
const unrelated: RegExp = /^(\..*|_build|ebin|node_modules|tests?|examples?|docs?)$/;

function filesOf(folder: string): string[] {
  return walk(folder, ({ path }) => isUtf8Name(path) && !unrelated.test(basename(path))).flatMap(({ path, kind }) =>
    kind === 'file' ? path : [],
  );
}

function isNotice(path: string): boolean {
  return /(^|\/)LICENSES\/[^/]+$/.test(path) || (noticeName.test(basename(path)) && !codeName.test(path));
}

/** The first comment near the top of a C file that is about copyright. */
function noticeInCode(text: string): string | undefined {
  const comments = text.slice(0, 10_000).match(/\/\*[\s\S]*?\*\/|(?:^\/\/.*\n)+/gm);
  return comments?.find((comment) => /copyright|public domain/i.test(comment));
}

/** Some packages, such as Ecto, have their licence only as a section of this file. */
function noticeInReadme(text: string): string[] {
  const section =
    /^(?:#+ |=+ )?(?:Copyright and )?Licen[cs]e[ #]*\r?\n(?:[-=]+\r?\n)?([\s\S]*?)(?=^#+ |$(?![\s\S]))/im.exec(
      text,
    )?.[1];
  return section?.trim() ? [section.trim()] : [];
}

/** A library's main header bears its name, and defines NAME_VERSION. */
function embeddedIn(path: string, text: string): Embedded[] {
  const name = /^([a-z]+\d*?)\d*\.h$/.exec(basename(path));
  const macro =
    name && new RegExp(`^#\\s*define\\s+(${name[1]}\\d*)_VERSION\\s+"?(\\d+\\.\\d[\\d.]*)`, 'im').exec(text);
  if (!macro) return [];
  const texts = [noticeInCode(text) ?? []].flat();
  return [{ name: macro[1]?.toLowerCase() ?? '', version: macro[2] ?? '', texts }];
}

/**
 * A dependency's own licence files. With native code, also the libraries in its C sources, and the notices of those
 * sources, since a binary keeps none of them.
 */
export function readNotices(folder: string, isNative: boolean): SourceNotices {
  const files = filesOf(folder);
  const read = (path: string): string => readFileSync(join(folder, path), 'utf8');
  const isOwn = (path: string): boolean => /^(LICENSES\/)?[^/]+$/.test(path);
  const notices = files.filter(isNotice);
  const texts = notices.filter(isOwn).map(read);
  const own =
    texts.length > 0
      ? texts
      : files
          .filter((path) => /^readme(\.\w+)?$/i.test(path))
          .map(read)
          .flatMap(noticeInReadme);
  if (!isNative) return { own, further: [], embedded: [] };

  const embedded: Embedded[] = [];
  const further = new Set(notices.filter((path) => !isOwn(path)).map(read));
  for (const path of files.filter((each) => /\.(c|cc|cpp|h|hpp)$/.test(each))) {
    const text = read(path);
    embedded.push(...embeddedIn(path, text));
    further.add(noticeInCode(text) ?? '');
  }
  const shown = ['', ...own, ...embedded.flatMap(({ texts }) => texts)];
  return { own, further: [...further].filter((text) => !shown.includes(text)), embedded };
}
