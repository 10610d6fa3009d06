export interface Token {
  text: string;
  file: string;
  line: number;
}

const tokenPattern: RegExp = new RegExp(
  [
    /\/\*[\s\S]*?(?:\*\/|$)/,
    /\/\/.*/,
    /\\[ \t]*\n/,
    /\n/,
    /"(?:[^"\\\n]|\\[\s\S])*"/,
    /'(?:[^'\\\n]|\\.)*'/,
    // pmd.con writes its strings as \"text\".
    /\\["']/,
    // An unclosed string takes the rest of its line, so that no line is scanned twice.
    /["'].*/,
    /\w+/,
    /<<|>>|[<>=!]=|&&|\|\|/,
    /\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

export function isString(text: string): boolean {
  return /^"(?:[^"\\]|\\[\s\S])*"$/.test(text);
}

/** The logical lines of C text, without comments. An unclosed comment is left as the token `/*`. */
export function tokenize(source: string, file: string): Token[][] {
  const lines: Token[][] = [[]];
  let line = 1;
  for (const [text] of source.matchAll(tokenPattern)) {
    if (text === '\n') lines.push([]);
    else if (text.startsWith('/*') && !text.endsWith('*/')) lines.push([{ text: '/*', file, line }]);
    else if (!/^(\/[/*]|\\[ \t]*\n)/.test(text)) lines.at(-1)?.push({ text, file, line });
    line += text.split('\n').length - 1;
  }
  return lines.filter((tokens) => tokens.length > 0);
}
