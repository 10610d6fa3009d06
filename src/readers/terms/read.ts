import { readTextFile } from '../text/decode.js';
import { parseTerms } from './parse.js';
import type { Term } from './types.js';

/** The terms of a file such as an `.app`, a `.rel` or a `sys.config`. */
export function readTerms(path: string): Term[] {
  return parseTerms(
    readTextFile(path, { maxBytes: 4 * 1024 * 1024, what: 'a file of Erlang terms', comments: 'erlang' }),
    path,
  );
}

export function atomOf(term: Term | undefined): string | undefined {
  return typeof term === 'object' && 'atom' in term ? term.atom : undefined;
}

/** A tuple's elements; none for any other term. */
export function tupleOf(term: Term | undefined): Term[] {
  return typeof term === 'object' && 'tuple' in term ? term.tuple : [];
}

/** A list's elements; none for any other term. */
export function listOf(term: Term | undefined): Term[] {
  return Array.isArray(term) ? term : [];
}

/** The value of `{key, Value}` in a property list. */
export function lookUp(properties: Term | undefined, key: string): Term | undefined {
  return listOf(properties)
    .map(tupleOf)
    .find(([first]) => atomOf(first) === key)?.[1];
}

function quote(text: string, mark: '"' | "'"): string {
  const plain = (character: string): boolean => /[ -~]/.test(character) && character !== mark && character !== '\\';
  const body = [...text].map((each) => (plain(each) ? each : `\\x{${each.codePointAt(0)?.toString(16)}}`));
  return `${mark}${body.join('')}${mark}`;
}

/** ASCII text that Erlang reads back as the term. */
export function formatTerm(term: Term): string {
  const joined = (terms: Term[]): string => terms.map(formatTerm).join(',');
  if (typeof term === 'string') return quote(term, '"');
  if (typeof term === 'number') return String(term).replace(/^(-?\d+)e/, '$1.0e');
  if (Array.isArray(term)) return `[${joined(term)}]`;
  if ('atom' in term) return quote(term.atom, "'");
  if ('tuple' in term) return `{${joined(term.tuple)}}`;
  if ('binary' in term) return `<<${quote(term.binary, '"')}/utf8>>`;
  if ('map' in term) return `#{${term.map.map((pair) => pair.map(formatTerm).join('=>')).join(',')}}`;
  if ('fun' in term) return `fun ${term.fun}`;
  return `[${joined(term.improper.slice(0, -1))}|${joined(term.improper.slice(-1))}]`;
}
