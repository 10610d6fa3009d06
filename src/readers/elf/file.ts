import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { onDisk } from '../../system/files/names.js';
import { InputError } from '../../system/report/errors.js';
import type { ByteOrder } from './types.js';

/** Numbers in the file's byte order. A word is as wide as the file's addresses. */
export interface Fields {
  u8: (at: number) => number;
  u16: (at: number) => number;
  u32: (at: number) => number;
  word: (at: number) => number;
}

/** An open ELF file, of which only the parts asked for are read. */
export interface ElfFile {
  bits: 32 | 64;
  byteOrder: ByteOrder;
  size: number;
  bytes: (offset: number, length: number) => Buffer;
  fields: (offset: number, length: number) => Fields;
  /** `count` records of `length` bytes each. */
  table: (offset: number, count: number, length: number) => Fields[];
}

export function damaged(path: string, why: string): InputError {
  return new InputError(`damaged ELF file: ${why}`, { file: path, hint: 'copy or build it again' });
}

/** The NUL-terminated name at `offset` of a string table. */
export function nameAt(strings: Buffer, offset: number): string {
  const end = strings.indexOf(0, offset);
  return strings.toString('utf8', offset, end < 0 ? strings.length : end);
}

function fieldsOf(buffer: Buffer, bits: 32 | 64, byteOrder: ByteOrder): Fields {
  const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  const little = byteOrder === 'little';
  return {
    u8: (at: number): number => view.getUint8(at),
    u16: (at: number): number => view.getUint16(at, little),
    u32: (at: number): number => view.getUint32(at, little),
    word: (at: number): number => (bits === 32 ? view.getUint32(at, little) : Number(view.getBigUint64(at, little))),
  };
}

/** Calls `read` if the file is an ELF file. */
export function withElfFile<T>(path: string, read: (file: ElfFile) => T): T | undefined {
  // Opening a named pipe would otherwise wait for a writer.
  const descriptor = openSync(onDisk(path), constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const status = fstatSync(descriptor);
    const bytes = (offset: number, length: number): Buffer => {
      if (length === 0) return Buffer.alloc(0);
      if (offset + length > status.size) throw damaged(path, 'it ends too early');
      const buffer = Buffer.alloc(length);
      readSync(descriptor, buffer, 0, length, offset);
      return buffer;
    };
    if (!status.isFile() || status.size < 4 || bytes(0, 4).toString('latin1') !== '\x7fELF') return undefined;
    const [classCode = 0, orderCode = 0] = bytes(4, 2);
    const bits = ([32, 64] as const)[classCode - 1];
    const byteOrder = (['little', 'big'] as const)[orderCode - 1];
    if (bits === undefined || byteOrder === undefined) throw damaged(path, 'unknown word size or byte order');
    const fields = (offset: number, length: number): Fields => fieldsOf(bytes(offset, length), bits, byteOrder);
    const table = (offset: number, count: number, length: number): Fields[] => {
      const all = bytes(offset, count * length);
      return Array.from({ length: count }, (_, index) =>
        fieldsOf(all.subarray(index * length, (index + 1) * length), bits, byteOrder),
      );
    };
    return read({ bits, byteOrder, size: status.size, bytes, fields, table });
  } finally {
    closeSync(descriptor);
  }
}
