import { isUtf8 } from 'node:buffer';
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import iconv from 'iconv-lite';
import { errorCode, InputError } from '../../system/report/errors.js';
import { type CommentStyle, withoutComments } from './comments.js';

export interface TextLimits {
  maxBytes: number;
  /** What messages call the file, such as `conf`. */
  what: string;
  /** The style of its comments, in which bytes that are not UTF-8 do no harm. */
  comments?: CommentStyle;
}

// UTF-32's little-endian mark begins with UTF-16's, so it stands first.
const byteOrderMarks: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** As Erlang and Emacs have it: in a comment on one of the first two lines. */
const codingComment: RegExp = /^((?:.*\n)??[ \t]*(?:[%#]|\/[/*]).*?coding[ \t]*[:=][ \t]*)([\w-]+)/;

function declaredEncoding(text: string): string | undefined {
  const name = codingComment.exec(text.slice(0, 500))?.[2] ?? '';
  return iconv.encodingExists(name) && !/^(utf|ucs)/i.test(name) ? name : undefined;
}

/** For text that will be written as UTF-8, and read by a program that would believe its coding comment. */
export function declareUtf8(text: string): string {
  return declaredEncoding(text) ? text.replace(codingComment, '$1utf-8') : text;
}

function withLf(text: string): string {
  return text.replace(/\r\r?\n|\r/g, '\n');
}

/** UTF-8, unless a byte-order mark or a coding comment says otherwise. Nothing is guessed. */
function encodingOf(file: string, bytes: Buffer, comments: CommentStyle | undefined): string {
  const marked = byteOrderMarks.find(([hex]) => bytes.toString('hex', 0, 4).startsWith(hex))?.[1];
  if (marked || isUtf8(bytes) || bytes.includes(0)) return marked ?? 'utf-8';
  const raw = withLf(bytes.toString('latin1')).replace(/^\xef\xbb\xbf/, '');
  const declared = declaredEncoding(raw);
  if (declared) return declared;
  const lines = (comments ? withoutComments(raw, comments) : raw).split('\n');
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  if (line === 0) return 'utf-8';
  const hint = 'save the file as UTF-8, or name its encoding in a comment on the first line: coding: latin-1';
  throw new InputError('this line has bytes that are not UTF-8', { file, line, hint });
}

function formatSize(bytes: number): string {
  if (bytes >= 1e6) return `${Math.floor(bytes / 1e6)} MB`;
  return bytes >= 1e3 ? `${Math.floor(bytes / 1e3)} kB` : `${bytes} bytes`;
}

function readBounded(path: string, { maxBytes, what }: TextLimits): Buffer {
  // Without O_NONBLOCK, opening a pipe that nobody writes to would wait for ever.
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const status = fstatSync(descriptor);
    if (!status.isFile()) {
      const kind = status.isDirectory() ? 'a folder' : 'a device or a pipe';
      throw new InputError(`the ${what} is ${kind}`, { file: path, hint: 'give an ordinary file' });
    }
    if (status.size > maxBytes) {
      const hint = 'check that this is the right file';
      throw new InputError(`the ${what} is over the limit of ${formatSize(maxBytes)}`, { file: path, hint });
    }
    const buffer = Buffer.alloc(status.size);
    return buffer.subarray(0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}

/** Reads a file that a person wrote. The text has LF line ends, and no byte-order mark or DOS end-of-file mark. */
export function readTextFile(path: string, limits: TextLimits): string {
  let bytes: Buffer;
  try {
    bytes = readBounded(path, limits);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
    throw new InputError(`there is no such ${limits.what}`, { file: path, hint: 'check the path' });
  }
  const text = withLf(iconv.decode(bytes, encodingOf(path, bytes, limits.comments)));
  if (text.includes('\0')) {
    const hint = 'check that this is the right file, and save it as UTF-8';
    throw new InputError(`the ${limits.what} is not a text file`, { file: path, hint });
  }
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\uFEFF+/, '');
}
