import { InputError } from '../../../system/report/errors.js';

const piecePattern: RegExp = /\s+|'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s'"\\]+|./gs;
const referencePattern: RegExp = /\\(["$\\])|\$(?:\{(\w+)\}|([A-Za-z_]\w*))/g;

/**
 * Splits a board file's value as a shell would, with quotes, `\`, `$NAME` and a last `#` comment.
 * What `$NAME` stands for is never split, and nothing is run.
 */
export function splitWords(text: string, lookUp: (name: string) => string): string[] {
  const expand = (piece: string): string =>
    piece.replace(referencePattern, (_all, escaped, braced, bare) => escaped ?? lookUp(braced ?? bare));
  const words: string[] = [];
  let inWord = false;
  for (const [piece] of text.matchAll(piecePattern)) {
    if (/^['"]$/.test(piece)) throw new InputError(`this ${piece} is never closed`, { hint: `add the other ${piece}` });
    if (!inWord && piece.startsWith('#')) break;
    const joins: boolean = inWord;
    inWord = !/^\s/.test(piece);
    if (!inWord) continue;
    const inner = /^['"]/.test(piece) ? piece.slice(1, -1) : piece.replace(/^\\/, '');
    words.push((joins ? words.pop() : '') + (/^['\\]/.test(piece) ? inner : expand(inner)));
  }
  return words;
}
