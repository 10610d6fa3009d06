import { isUtf8 } from 'node:buffer';
import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { errorCode, InputError } from '../../system/report/errors.js';

export interface TextLimits {
  maxBytes: number;
  /** What messages call the file, such as `conf`. */
  what: string;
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

function decode(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  if (wide === undefined && isUtf8(bytes)) return bytes.toString();
  // iconv-lite is slow to load, and few files need it.
  const iconv: typeof import('iconv-lite') = createRequire(import.meta.url)('iconv-lite');
  if (wide !== undefined) return iconv.decode(bytes, wide);
  // Line by line, since two editors may have been at the file. Windows-1252 is Latin-1 with typographic quotes.
  return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => {
    const raw = Buffer.from(line, 'latin1');
    return isUtf8(raw) ? raw.toString() : iconv.decode(raw, 'windows-1252');
  });
}

/** Text as an editor saved it, without a byte-order mark or DOS's end-of-file mark, and with LF line ends. */
export function decodeText(bytes: Buffer): string {
  const text = decode(bytes);
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n');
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

/** Reads a file that a person wrote, in UTF-8, UTF-16, UTF-32 or Latin-1 and with any line ends. */
export function readTextFile(path: string, limits: TextLimits): string {
  let text: string;
  try {
    text = decodeText(readBounded(path, limits));
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
    throw new InputError(`there is no such ${limits.what}`, { file: path, hint: 'check the path' });
  }
  if (text.includes('\0')) {
    const hint = 'check that this is the right file, and save it as plain text';
    throw new InputError(`the ${limits.what} is not a text file`, { file: path, hint });
  }
  return text;
}
