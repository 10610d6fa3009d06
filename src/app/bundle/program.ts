import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../system/report/context.js';
import { withoutCookies } from '../config/cookie.js';
import type { Main } from '../runtime/platform.js';
import { folderOf } from '../source/read-release.js';
import type { Source } from '../source/types.js';

/** A program as a bundle runs it, with no cookie in its flags. `file` is named in the warning. */
export function mainOf(
  source: Source,
  { module = '', flags, escript }: Partial<Main> & Pick<Main, 'flags'>,
  file: string,
  context: Context,
): Main {
  const words = withoutCookies('flags', file, flags.join(' '), context).split(/\s+/).filter(Boolean);
  const holder = source.own.find((each) => existsSync(join(source.folder, folderOf(each), 'ebin', `${module}.beam`)));
  return { module, flags: words, escript, application: module.startsWith('Elixir.') ? holder?.name : undefined };
}

/** An escript has its flags in one of its first three lines too. */
export function removeEscriptCookie(file: string): void {
  const text = readFileSync(file, 'latin1');
  const clean = (_all: string, before: string, line: string): string => before + withoutCookies('flags', file, line);
  writeFileSync(file, text.replace(/^((?:.*\n){0,2})(%%!.*)/, clean), 'latin1');
}
