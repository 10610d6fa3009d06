import { isUtf8 } from 'node:buffer';
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { errorCode, InputError } from '../../system/report/errors.js';
import type { CommentStyle } from './comments.js';
import { type Decoded, type Doubt, decodeLegacy, loadIconv } from './legacy.js';

export interface TextLimits {
  maxBytes: number;
  /** What messages call the file, such as `conf`. */
  what: string;
  /** The style of its comments, if they go nowhere, so that their encoding does not matter. */
  comments?: CommentStyle;
}

// UTF-32's little-endian mark begins with UTF-16's, so it stands first.
const byteOrderMarks: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = byteOrderMarks.find(([hex]) => start.startsWith(hex));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows in the zero half of each ASCII character.
  const sample = bytes.subarray(0, 512);
  const zeros = (half: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === half).length;
  if (zeros(1) > sample.length / 4) return 'utf-16le';
  return zeros(0) > sample.length / 4 ? 'utf-16be' : undefined;
}

const withLf = (text: string): string => text.replace(/\r\r?\n|\r/g, '\n');

function decode(bytes: Buffer, comments?: CommentStyle): Decoded {
  const wide = wideEncodingOf(bytes);
  const { text, doubt }: Decoded =
    wide === undefined && !isUtf8(bytes)
      ? decodeLegacy(withLf(bytes.toString('latin1')).replace(/^(\xef\xbb\xbf)+/, ''), comments)
      : { text: withLf(wide === undefined ? bytes.toString() : loadIconv().decode(bytes, wide)) };
  return { text: (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\uFEFF+/, ''), doubt };
}

/** Text as an editor saved it, without a byte-order mark or DOS's end-of-file mark, and with LF line ends. */
export function decodeText(bytes: Buffer): string {
  return decode(bytes).text;
}

function refusal(file: string, { line, kind }: Doubt): InputError {
  if (kind === 'mixed') {
    const hint = 'retype the characters that look wrong in it, and save the file as UTF-8';
    return new InputError('this line mixes UTF-8 with bytes of another encoding, such as Latin-1', {
      file,
      line,
      hint,
    });
  }
  const message =
    'this line is not UTF-8, and does not read as Latin-1; its encoding may be Windows-1251, GBK or another';
  const hint = 'save the file as UTF-8, or name its encoding in a comment on the first line: coding: windows-1251';
  return new InputError(message, { file, line, hint });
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

/** Reads a file that a person wrote, in UTF-8, UTF-16, UTF-32, Latin-1 or what it declares, and with any line ends. */
export function readTextFile(path: string, limits: TextLimits): string {
  let decoded: Decoded;
  try {
    decoded = decode(readBounded(path, limits), limits.comments);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
    throw new InputError(`there is no such ${limits.what}`, { file: path, hint: 'check the path' });
  }
  const { text, doubt } = decoded;
  if (text.includes('\0')) {
    const hint = 'check that this is the right file, and save it as plain text';
    throw new InputError(`the ${limits.what} is not a text file`, { file: path, hint });
  }
  if (doubt) throw refusal(path, doubt);
  return text;
}
