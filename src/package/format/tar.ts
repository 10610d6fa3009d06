// GNU's tar format. The `tar` package cannot write a name that is not UTF-8.

import { closeSync, lstatSync, openSync, readlinkSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readChunks } from '../../system/files/digest.js';
import { nameBytes, onDisk, showName } from '../../system/files/names.js';
import { InputError } from '../../system/report/errors.js';

const block: number = 512;

export const endOfArchive: Buffer = Buffer.alloc(2 * block);

/** What a header says that the file system must not decide. Accounts are `NAME:NUMBER`. */
export interface Stamp {
  epoch: number;
  owner: string;
  group: string;
}

interface Header extends Stamp {
  name: Buffer;
  type: string;
  mode: number;
  size: number;
  link?: Buffer;
}

function padding(size: number): Buffer {
  return Buffer.alloc((block - (size % block)) % block);
}

function encode({ name, type, mode, size, link, epoch, owner, group }: Header): Buffer {
  const bytes = Buffer.alloc(block);
  const octal = (at: number, digits: number, value: unknown): number =>
    bytes.write(Number(value).toString(8).padStart(digits, '0'), at);
  const [[user = '', uid], [groupName = '', gid]] = [owner.split(':'), group.split(':')];
  name.copy(bytes, 0, 0, 100);
  octal(100, 7, mode);
  octal(108, 7, uid);
  octal(116, 7, gid);
  // From 8 GiB a size is binary, which the top bit marks.
  if (size < 8 ** 11) octal(124, 11, size);
  else bytes.fill(0x80, 124, 125).writeUIntBE(size, 130, 6);
  octal(136, 11, epoch);
  bytes.write(`        ${type}`, 148);
  link?.copy(bytes, 157, 0, 100);
  bytes.write('ustar  ', 257);
  bytes.write(user, 265, 31);
  bytes.write(groupName, 297, 31);
  const sum = bytes.reduce((total, byte) => total + byte);
  bytes.write(`${sum.toString(8).padStart(6, '0')}\0`, 148);
  return bytes;
}

/** A name that is longer than its field goes in an entry of its own, in front. */
function longName(type: 'K' | 'L', text: Buffer | undefined): Buffer[] {
  if (text === undefined || text.length <= 100) return [];
  const [name, size] = [Buffer.from('././@LongLink'), text.length + 1];
  const header = encode({ name, type, mode: 0o644, size, epoch: 0, owner: 'root:0', group: 'root:0' });
  return [header, text, Buffer.alloc(1), padding(size)];
}

/** Writes one file, link or folder, but not what is in the folder. */
export function writeMember(descriptor: number, folder: string, path: string, name: string, stamp: Stamp): void {
  const file = onDisk(folder, path);
  const status = lstatSync(file);
  const type = [
    status.isFile() && '0',
    status.isSymbolicLink() && '2',
    status.isDirectory() && '5',
    status.isFIFO() && '6',
  ].find(Boolean);
  if (!type) throw new InputError(`${showName(path)} is a device or a socket`, { hint: 'remove it' });
  const bytes = nameBytes(type === '5' ? `${name}/` : name);
  const [size, link] = [type === '0' ? status.size : 0, type === '2' ? readlinkSync(file, 'buffer') : undefined];
  const header = encode({ ...stamp, name: bytes, type, mode: status.mode & 0o7777, size, link });
  writeFileSync(descriptor, Buffer.concat([...longName('K', link), ...longName('L', bytes), header]));
  if (size === 0) return;
  readChunks(join(folder, path), (piece) => writeFileSync(descriptor, piece));
  writeFileSync(descriptor, padding(size));
}

/** Where in an archive each member's contents lie. */
export function* contentsOf(archive: string): Generator<{ start: number; size: number; mode: number }> {
  const [descriptor, header] = [openSync(archive, 'r'), Buffer.alloc(block)];
  const octal = (from: number, to: number): number => Number.parseInt(header.toString('latin1', from, to), 8);
  try {
    for (let at = 0; readSync(descriptor, header, 0, block, at) === block && header[0] !== 0; ) {
      const size = header[124] === 0x80 ? header.readUIntBE(130, 6) : octal(124, 136);
      yield { start: at + block, size, mode: octal(100, 108) };
      at += block + Math.ceil(size / block) * block;
    }
  } finally {
    closeSync(descriptor);
  }
}
