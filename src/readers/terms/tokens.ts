export type Token = { line: number } & (
  | { kind: 'atom' | 'string' | 'binary' | 'mark'; text: string }
  | { kind: 'number'; text: string; value: number }
  | { kind: 'end'; text: string }
);

export type Fail = (line: number, message: string) => never;

const escapeSequence: string = String.raw`\\(?:[0-7]{1,3}|x\{\p{AHex}+\}|x\p{AHex}{2}|\^.|.)`;
const namedEscapes: Record<string, number> = { b: 8, d: 127, e: 27, f: 12, n: 10, r: 13, s: 32, t: 9, v: 11 };

function escapedCode(body: string): number {
  if (/^[0-7]/.test(body)) return Number.parseInt(body, 8);
  if (/^x./.test(body)) return Math.min(Number.parseInt(body.replace(/[x{}]/g, ''), 16), 0x10ffff);
  if (/^\^./s.test(body)) return body === '^?' ? 127 : body.charCodeAt(1) & 31;
  return namedEscapes[body] ?? body.codePointAt(0) ?? 0;
}

function unescaped(text: string): string {
  return text.replace(new RegExp(escapeSequence, 'gsu'), (found) => String.fromCodePoint(escapedCode(found.slice(1))));
}

/** The lines between triple quotes, less the indentation of the closing ones. */
function verbatim(text: string): string {
  const lines = text.split(/\r?\n/).slice(1);
  const indentation = lines.pop()?.indexOf('"') ?? 0;
  return lines.map((line) => line.slice(indentation)).join('\n');
}

function numberValue(text: string): number {
  const [base = '', digits] = text.replaceAll('_', '').split('#');
  return digits === undefined ? Number(base) : Number.parseInt(digits, Number(base));
}

function quoted(text: string): string {
  const [, sigil = '', body = ''] = /^(~[bBsS]?)?(.*)$/s.exec(text) ?? [];
  if (body.startsWith('"""')) return verbatim(body);
  return /[BS]/.test(sigil) ? body.slice(1, -1) : unescaped(body.slice(1, -1));
}

const stringPattern: string = String.raw`"""[ \t\r]*\n(?:[^\n]*\n)*?[ \t]*"""|(?!"""[ \t\r]*\n)"[^"\\]*(?:\\.[^"\\]*)*"`;

type Rule = [pattern: RegExp, read: (text: string, line: number) => Token | undefined];

const rules: Rule[] = [
  [/\s+|%[^\n]*/y, (): undefined => undefined],
  [/[a-zß-öø-ÿ][\w@À-ÖØ-öø-ÿ]*/y, (text, line): Token => ({ kind: 'atom', text, line })],
  [/'[^'\\]*(?:\\.[^'\\]*)*'/sy, (text, line): Token => ({ kind: 'atom', text: quoted(text), line })],
  [
    new RegExp(`~[BS]"[^"]+"|(?:~[bBsS]?)?(?:${stringPattern})`, 'sy'),
    (text, line): Token => ({ kind: /^~[bB"]/.test(text) ? 'binary' : 'string', text: quoted(text), line }),
  ],
  [
    /\d[\d_]*(?:#\w+|\.\d[\d_]*(?:[eE][-+]?\d+)?)?/y,
    (text, line): Token => ({ kind: 'number', text, value: numberValue(text), line }),
  ],
  [
    new RegExp(String.raw`\$(?:${escapeSequence}|.)`, 'suy'),
    (text, line): Token => ({ kind: 'number', text, value: unescaped(text.slice(1)).codePointAt(0) ?? 0, line }),
  ],
  [/<<|>>|=>|#\{|[-+[\]{}(),|.:/]/y, (text, line): Token => ({ kind: 'mark', text, line })],
];

/** Reads on demand, so that a mistake early in a large file is met at once. */
export function* tokenize(source: string, fail: Fail): Generator<Token, Token> {
  let [line, lastLine] = [1, 1];
  for (let at = 0; at < source.length; ) {
    const rule = rules.find(([pattern]) => {
      pattern.lastIndex = at;
      return pattern.test(source);
    });
    if (rule === undefined) {
      const [found = ''] = /^(\w+|.)/su.exec(source.slice(at, at + 40)) ?? [];
      return fail(line, /["']/.test(found) ? `the quote ${found} is never closed` : `unexpected ${found}`);
    }
    const [pattern, read] = rule;
    const text = source.slice(at, pattern.lastIndex);
    const token = read(text, line);
    if (token) {
      lastLine = line;
      yield token;
    }
    if (text.includes('\n')) line += text.split('\n').length - 1;
    at += text.length;
  }
  return { kind: 'end', text: 'the end of the file', line: lastLine };
}
