import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { type CommentStyle, splitPieces } from './comments.js';
import { holdsUtf8, readsAsWestern } from './western.js';

/** A place where text cannot be read with confidence. */
export interface Doubt {
  line: number;
  /** `mixed` is UTF-8 with stray bytes; `foreign` is some code page other than Windows-1252. */
  kind: 'mixed' | 'foreign';
}

export interface Decoded {
  text: string;
  doubt?: Doubt;
}

/** As Erlang and Emacs have it: in a comment on one of the first two lines. */
const codingComment: RegExp = /^((?:.*\n)??[ \t]*(?:[%#]|\/[/*]).*?coding[ \t]*[:=][ \t]*)([\w-]+)/;

/** iconv-lite is slow to load, and few files need it. */
export function loadIconv(): typeof import('iconv-lite') {
  return createRequire(import.meta.url)('iconv-lite');
}

/** For text that will be written as UTF-8, and read by a program that would believe its coding comment. */
export function declareUtf8(text: string): string {
  const [whole = '', lead, name = 'utf-8'] = codingComment.exec(text.slice(0, 500)) ?? [];
  return /^utf-?8$/i.test(name) || !loadIconv().encodingExists(name) ? text : `${lead}utf-8${text.slice(whole.length)}`;
}

/** Reads bytes that are not UTF-8, given as a Latin-1 string with LF line ends. Comments in `style` raise no doubt. */
export function decodeLegacy(raw: string, style: CommentStyle | undefined): Decoded {
  const iconv = loadIconv();
  const bytesOf = (text: string): Buffer => Buffer.from(text, 'latin1');
  const declared = codingComment.exec(raw.slice(0, 500))?.[2] ?? '';
  const isWestern = /^(latin-?1|iso-?8859-1|windows-1252|cp1252)$/i.test(declared);
  if (!isWestern && iconv.encodingExists(declared)) {
    const text = iconv.decode(bytesOf(raw), declared);
    if (text.includes(declared) && !text.includes('\ufffd')) return { text };
  }
  // Piece by piece, since two editors may have been at the file. Windows-1252 is Latin-1 with typographic quotes.
  const pieces = splitPieces(raw, style).map((piece) => {
    const bytes = bytesOf(piece.text);
    if (isUtf8(bytes)) return { ...piece, text: bytes.toString(), guessed: false, kind: undefined };
    const text = iconv.decode(bytes, 'windows-1252');
    return { ...piece, text, guessed: true, kind: faultOf(piece.text, text) };
  });
  const text = pieces.map((piece) => piece.text).join('');
  // One foreign line, though it be a comment, speaks for the whole file's code page.
  const usual = pieces.some(({ kind }) => kind === 'foreign') ? 'foreign' : undefined;
  const first = pieces.find(({ guessed, isComment, kind }) => guessed && !isComment && (kind ?? usual));
  return first && !isWestern ? { text, doubt: { line: first.line, kind: first.kind ?? 'foreign' } } : { text };
}

function faultOf(raw: string, text: string): Doubt['kind'] | undefined {
  if (!holdsUtf8(raw)) return readsAsWestern(text) ? undefined : 'foreign';
  // Other code pages fall into UTF-8 by chance, but then leave many bytes over.
  const read = Buffer.from(raw, 'latin1').toString();
  return /\ufffd[^\0-\x7f]|[^\0-\x7f]\ufffd/.test(read) ? 'foreign' : 'mixed';
}
