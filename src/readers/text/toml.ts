import { parse, TomlError } from 'smol-toml';
import { InputError } from '../../system/report/errors.js';
import { readTextFile } from './decode.js';

export type TomlTable = Record<string, unknown>;

/** `what` is what messages call the file. */
export function readToml(file: string, what: string): TomlTable {
  const text = readTextFile(file, { maxBytes: 1_000_000, what, comments: 'shell' });
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw new InputError(error.message.split('\n')[0] ?? '', { file, line: error.line, hint: 'correct the TOML' });
  }
}

/** The keys of a value that should be a table; none if it is not one. */
export function tableOf(value: unknown): TomlTable {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as TomlTable) : {};
}
