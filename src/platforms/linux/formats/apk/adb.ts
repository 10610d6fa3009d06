import { nameBytes } from '../../../../system/files/names.js';
import { padding } from './contents.js';

// apk-v3(5): a tree of values, each a little-endian word with its type in the top four bits and a number or an offset below.

/** A list is an array, and `slots` an object, whose fields are known by their numbers from 1. */
export type AdbValue = undefined | number | string | Buffer | AdbValue[] | { slots: Record<number, AdbValue> };

const types = { int: 0x1, int32: 0x2, int64: 0x3, blob8: 0x8, blob16: 0x9, blob32: 0xa, array: 0xd, object: 0xe };
const largestDirect: number = 0x0fffffff;

export function littleEndian(bytes: number, ...numbers: number[]): Buffer {
  const buffer = Buffer.alloc(bytes * numbers.length);
  for (const [index, number] of numbers.entries()) buffer.writeUIntLE(number, index * bytes, Math.min(bytes, 6));
  return buffer;
}

/** The content of an ADB block. */
export function encodeAdb(root: AdbValue): Buffer {
  const head = Buffer.alloc(8);
  const pieces: Buffer[] = [head];
  let size = head.length;
  const tag = (type: number, value: number): number => type * (largestDirect + 1) + value;
  const store = (type: number, alignment: number, bytes: Buffer): number => {
    const gap = padding(size, alignment);
    pieces.push(gap, bytes);
    size += gap.length + bytes.length;
    return tag(type, size - bytes.length);
  };
  const blob = (bytes: Buffer): number => {
    const [type, width] =
      bytes.length > 0xffff ? [types.blob32, 4] : bytes.length > 0xff ? [types.blob16, 2] : [types.blob8, 1];
    return bytes.length === 0 ? 0 : store(type, width, Buffer.concat([littleEndian(width, bytes.length), bytes]));
  };
  const sequence = (type: number, items: AdbValue[]): number => {
    const words = items.map(encode);
    return words.length === 0 ? 0 : store(type, 4, littleEndian(4, words.length + 1, ...words));
  };
  const encode = (value: AdbValue): number => {
    if (value === undefined) return 0;
    if (typeof value === 'number') {
      if (value <= largestDirect) return tag(types.int, value);
      return value < 2 ** 32
        ? store(types.int32, 4, littleEndian(4, value))
        : store(types.int64, 8, littleEndian(8, value));
    }
    if (typeof value === 'string' || Buffer.isBuffer(value))
      return blob(typeof value === 'string' ? nameBytes(value) : value);
    if (Array.isArray(value)) return sequence(types.array, value);
    const length = Math.max(0, ...Object.keys(value.slots).map(Number));
    return sequence(
      types.object,
      Array.from({ length }, (_none, index) => value.slots[index + 1]),
    );
  };
  head.writeUInt32LE(encode(root), 4);
  return Buffer.concat(pieces);
}

/** The tree in an ADB block. Text comes back as bytes. */
export function decodeAdb(block: Buffer, word: number = block.readUInt32LE(4)): AdbValue {
  const [type, at] = [word >>> 28, word & largestDirect];
  if (type <= types.int) return type === types.int ? at : undefined;
  if (type <= types.int64) return block.readUIntLE(at, type === types.int32 ? 4 : 6);
  const width = 2 ** (type - types.blob8);
  if (type <= types.blob32) return block.subarray(at + width, at + width + block.readUIntLE(at, width));
  const words = block.subarray(at + 4, at + 4 * block.readUInt32LE(at));
  const items = Array.from({ length: words.length / 4 }, (_none, index) =>
    decodeAdb(block, words.readUInt32LE(4 * index)),
  );
  return type === types.array ? items : { slots: Object.fromEntries(items.map((item, index) => [index + 1, item])) };
}
