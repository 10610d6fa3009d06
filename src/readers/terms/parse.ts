import { InputError } from '../../system/report/errors.js';
import { type Token, tokenize } from './tokens.js';
import type { Term } from './types.js';

const maxDepth: number = 500;

/** The terms of a text, each ended by a full stop, as `file:consult/1` reads them. Errors name `file` and the line. */
export function parseTerms(source: string, file?: string): Term[] {
  const fail = (line: number, message: string): never => {
    throw new InputError(message, { file, line, hint: 'write Erlang terms, each ended by a full stop' });
  };
  const tokens = tokenize(source, fail);
  let next = tokens.next().value;
  const peek = (): Token => next;
  const expected = (what: string): never => fail(peek().line, `expected ${what}, but found ${peek().text}`);
  const take = (kind: Token['kind'], text?: string): Token | undefined => {
    const token = next;
    if (token.kind !== kind || (text !== undefined && token.text !== text)) return undefined;
    next = tokens.next().value;
    return token;
  };
  const accept = (mark: string): boolean => take('mark', mark) !== undefined;
  const expect = (mark: string): boolean => accept(mark) || expected(`"${mark}"`);
  const name = (): string => take('atom')?.text ?? expected('an atom');
  const number = (): number => {
    const sign = accept('-') ? -1 : 1;
    if (sign > 0) accept('+');
    const token = take('number');
    return token?.kind === 'number' ? sign * token.value : expected('a term');
  };

  function separated<T>(item: () => T, ...closers: string[]): T[] {
    const closes = (): boolean => peek().kind === 'mark' && closers.includes(peek().text);
    const items: T[] = closes() ? [] : [item()];
    while (!closes()) {
      if (!accept(',')) expected(`"," or "${closers[0]}"`);
      items.push(item());
    }
    return items;
  }

  function enclosed<T>(item: () => T, closer: string): T[] {
    const items = separated(item, closer);
    expect(closer);
    return items;
  }

  function text(): string {
    let joined = '';
    for (let token = take('string'); token; token = take('string')) joined += token.text;
    return joined;
  }

  function segment(): string {
    const value = peek().kind === 'string' ? text() : String.fromCharCode(number());
    if (accept(':')) number();
    if (accept('/'))
      do name();
      while (accept('-'));
    return value;
  }

  function list(inner: () => Term): Term {
    // A list in the tail is read in this loop, or each level would copy all that follows it.
    const parts: Term[][] = [];
    let hasTail = false;
    do {
      parts.push(separated(inner, ']', '|'));
      hasTail = accept('|');
    } while (hasTail && accept('['));
    const [items, tail] = [parts.flat(), hasTail ? inner() : []];
    for (const _part of parts) expect(']');
    return Array.isArray(tail) ? items.concat(tail) : { improper: [...items, tail] };
  }

  function term(depth: number): Term {
    if (depth > maxDepth) fail(peek().line, `terms are nested more than ${maxDepth} deep`);
    const inner = (): Term => term(depth + 1);
    const pair = (): [Term, Term] => [inner(), (expect('=>') && inner()) as Term];
    if (peek().kind === 'string') return text();
    if (peek().kind === 'binary') return { binary: take('binary')?.text ?? '' };
    if (peek().kind === 'atom') {
      const atom = name();
      if (atom !== 'fun' || peek().kind !== 'atom') return { atom };
      return { fun: [name(), expect(':') && ':', name(), expect('/') && '/', number()].join('') };
    }
    if (accept('[')) return list(inner);
    if (accept('{')) return { tuple: enclosed(inner, '}') };
    if (accept('#{')) return { map: enclosed(pair, '}') };
    if (accept('<<')) return { binary: enclosed(segment, '>>').join('') };
    if (!accept('(')) return number();
    const bracketed = inner();
    expect(')');
    return bracketed;
  }

  const terms: Term[] = [];
  while (peek().kind !== 'end') {
    terms.push(term(0));
    expect('.');
  }
  return terms;
}
