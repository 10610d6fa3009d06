import { isIPv4 } from 'node:net';
import { resolve } from 'node:path';
import { InputError } from '../../../system/report/errors.js';
import { parseNumber } from './assignments.js';
import type { Kind, Setting } from './settings.js';

export type Value = string | number | string[];

const units: Record<string, number> = { '': 1, K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };

function refuse(message: string, hint: string): never {
  throw new InputError(message, { hint });
}

function toNumber(words: string[]): number {
  const text = words.join(' ');
  const [, digits = '', unit = ''] = /^(\w+?) ?(?:([KMG])(?:i?B)?)?$/i.exec(text) ?? [];
  const value = (parseNumber(digits) ?? Number.NaN) * (units[unit.toUpperCase()] ?? 1);
  if (value <= 2 ** 32) return value;
  return refuse(`"${text}" is not a 32-bit number`, 'write it as 4194304, 0x400000 or 4M');
}

function toText(words: string[]): string {
  return words.join(' ') || refuse('the value is empty', 'give a value');
}

// Names become C identifiers in erl_user_pgm.c, and file names.
function toNames(words: string[]): string[] {
  const names = words.flatMap((word) => word.split(',')).filter((name) => name !== '');
  const seen = new Set<string>();
  for (const name of names) {
    if (!/^[A-Za-z_]\w*$/.test(name)) refuse(`"${name}" is not a C identifier`, 'name the source file, without .c');
    if (seen.has(name)) refuse(`${name} is listed twice`, 'remove one');
    seen.add(name);
  }
  return names;
}

const converters: Record<Kind, (words: string[], folder: string) => Value> = {
  text: toText,
  number: toNumber,
  names: toNames,
  words: (words): string[] => words.filter((word) => word !== ''),
  path: (words, folder): string => resolve(folder, toText(words)),
  paths: (words, folder): string[] => words.map((word) => resolve(folder, word)),
  // A prefix may end in a slash, which resolve would drop.
  program: (words, folder): string => words.join(' ').replace(/^(?=[^/].*\/|\.\/)/, () => `${folder}/`),
  address: (words): string =>
    isIPv4(toText(words)) ? toText(words) : refuse(`"${toText(words)}" is not an IPv4 address`, 'write four numbers'),
};

/** A setting's value. Relative paths start at `folder`. */
export function toValue({ kind, choices }: Setting, words: string[], folder: string): Value {
  const value = converters[kind](words, folder);
  if (choices === undefined) return value;
  const choice = choices.find((each) => each === String(value).toLowerCase());
  return choice ?? refuse(`this otp-cross does not know "${value}"`, `write ${choices.join(' or ')}`);
}
