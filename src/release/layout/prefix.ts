import { posix } from 'node:path';
import { InputError } from '../../system/report/errors.js';

// Install pastes the prefix into a sed command, `erl` has it in double quotes, `start` gives it to a second shell
// with no quotes, and erlexec puts it in PATH. No escaping survives all four, so the rest is refused.
export const prefixPunctuation: string = '_./+,=@~ -';

const maxBytes: number = 1024;
const characterNames: Record<string, string> = {
  '&': 'an ampersand',
  ';': 'a semicolon',
  ':': 'a colon',
  '"': 'a double quote',
  "'": 'a single quote',
  '`': 'a backquote',
  $: 'a dollar sign',
  '\\': 'a backslash',
  '%': 'a percent sign',
  '|': 'a vertical bar',
};

function nameOf(character: string): string {
  if (character in characterNames) return `${characterNames[character]} (${character})`;
  if (character === '\n') return 'a line break';
  const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  return /[\p{P}\p{S}]/u.test(character) ? `the character ${character}` : `the character U+${code}`;
}

function problemWith(prefix: string): [cause: string, fix: string] | undefined {
  if (Buffer.byteLength(prefix) > maxBytes) return [`is longer than ${maxBytes} bytes`, 'use a shorter path'];
  if (!prefix.startsWith('/')) return ['is not an absolute path', 'give the folder on the target, such as /opt/erlang'];
  if (prefix.split('/').includes('..')) return ['holds ".."', 'give the path without it'];
  const bad = [...prefix].find((each) => !/[\p{L}\p{M}\p{N}]/u.test(each) && !prefixPunctuation.includes(each));
  if (bad === undefined) return undefined;
  return [
    `holds ${nameOf(bad)}, which OTP's start scripts cannot take as text`,
    `use only letters, digits, spaces and ${[...prefixPunctuation.replace(' ', '')].join(' ')}`,
  ];
}

/** The prefix without doubled or trailing slashes, if OTP's scripts can take it; otherwise an InputError says why. */
export function checkPrefix(prefix: string): string {
  const [cause, hint] = problemWith(prefix) ?? [];
  if (cause) throw new InputError(`the prefix ${JSON.stringify(prefix.slice(0, 200))} ${cause}`, { hint });
  return posix.resolve(prefix);
}
