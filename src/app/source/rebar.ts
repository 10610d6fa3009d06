import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { atomOf, listOf, lookUp, tupleOf } from '../../readers/terms/read.js';
import type { Term } from '../../readers/terms/types.js';
import { InputError } from '../../system/report/errors.js';
import { readUsersTerms } from './files.js';

/** A setting from the folder's `rebar.config`, if it has both. */
export function rebarSetting(folder: string, key: string): Term | undefined {
  const file = join(folder, 'rebar.config');
  return existsSync(file) ? lookUp(readUsersTerms(file), key) : undefined;
}

/**
 * A setting's tuples that hold for an architecture. One whose first element is a pattern, as `hasPattern` tells, must
 * match it, and loses that element.
 */
export function rebarRows(
  folder: string,
  key: string,
  architecture: string,
  hasPattern: (row: Term[]) => boolean,
): Term[][] {
  const matches = (pattern: string): boolean => {
    try {
      return new RegExp(pattern).test(architecture);
    } catch {
      const file = join(folder, 'rebar.config');
      throw new InputError(`cannot read the pattern ${JSON.stringify(pattern)} in ${key}`, {
        file,
        hint: 'simplify it',
      });
    }
  };
  return listOf(rebarSetting(folder, key))
    .map(tupleOf)
    .flatMap((row) => (!hasPattern(row) ? [row] : matches(String(row[0])) ? [row.slice(1)] : []));
}

/** The main module, the command's name and the emulator flags that `rebar3 escriptize` would use. */
export function escriptSettings(folder: string): { main?: string; name?: string; flags: string[] } {
  const line = rebarSetting(folder, 'escript_emu_args');
  const text = typeof line === 'string' ? line.replace(/^%%!/, '') : '';
  // The code paths are those inside the escript.
  const flags = text.replace(/-escript\s+main\s+\S+|-p[az](\s+[^-+\s]\S*)+/g, '');
  const name = rebarSetting(folder, 'escript_name');
  return {
    main: /-escript\s+main\s+(\S+)/.exec(text)?.[1],
    name: atomOf(name) ?? (typeof name === 'string' ? name : undefined),
    flags: flags.split(/\s+/).filter(Boolean),
  };
}

/**
 * Whether the program must look for files in its own escript, and so needs the real thing. Files that keep their place
 * in an application's priv folder are found without it.
 */
export function packsFilesInEscript(folder: string): boolean {
  const patterns = listOf(rebarSetting(folder, 'escript_incl_extra')).map((row) => String(tupleOf(row)[0]));
  return (
    listOf(rebarSetting(folder, 'escript_incl_priv')).length > 0 ||
    patterns.some((pattern) => !pattern.includes('/priv/'))
  );
}
