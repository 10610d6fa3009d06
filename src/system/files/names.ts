import { isUtf8 } from 'node:buffer';
import { readlinkSync } from 'node:fs';
import { join } from 'node:path';

// A file's name is bytes. In our strings, a byte that is no part of UTF-8 is the lone surrogate U+DC00 plus that byte.
const escapedByte: RegExp = /([\udc80-\udcff])/u;

/** Whether a name is text, as some formats and Node's own functions need it to be. */
export function isUtf8Name(name: string): boolean {
  return !escapedByte.test(name);
}

/** The string from which `nameBytes` gives the same bytes again. */
export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let name = '';
  for (let at = 0; at < bytes.length; ) {
    const length = [1, 2, 3, 4].find((each) => isUtf8(bytes.subarray(at, at + each)));
    name += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(0xdc00 + bytes.readUInt8(at));
    at += length ?? 1;
  }
  return name;
}

/** The bytes of a name, or of a text that has names in it. */
export function nameBytes(text: string): Buffer {
  const parts = text.split(escapedByte);
  return Buffer.concat(parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0)) : Buffer.from(part))));
}

/** Joins a path for a function of `node:fs`, which would otherwise miss a file whose name is not UTF-8. */
export function onDisk(first: string, ...rest: string[]): string | Buffer {
  const path = rest.length > 0 ? join(first, ...rest) : first;
  return isUtf8Name(path) ? path : nameBytes(path);
}

/** What a symbolic link holds. */
export function readLink(path: string): string {
  return decodeName(readlinkSync(onDisk(path), 'buffer'));
}

/** A name for a message: on one line, with each byte that is not text as `\xNN`. */
export function showName(name: string): string {
  const hex = (character: string): string => `\\x${(character.charCodeAt(0) & 0xff).toString(16).padStart(2, '0')}`;
  return name.replace(/[\p{Cc}\udc80-\udcff]/gu, hex);
}
