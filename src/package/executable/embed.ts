// A payload goes into a compiled launcher as a section that the system loads with the program. Unlike bytes that are
// only appended, it survives strip and code signing, and the program need not find or read its own file.

import { readFileSync } from 'node:fs';
import { readElf } from '../../readers/elf/read.js';
import type { Elf } from '../../readers/elf/types.js';
import { StepError } from '../../system/report/errors.js';

const loadSegment: number = 1;
const readOnlyData: number = 0x4000_0040;

function roundUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

function noRoom(launcher: string): StepError {
  return new StepError(`the linker has left no room for the application in ${launcher}`, {
    hint: 'link with GNU ld or lld, or use another format',
  });
}

/** Points the section and the segment that payload.ld made at the end of the file. */
function intoElf(image: Buffer, { path, bits, byteOrder, sections, segments }: Elf, payload: Buffer): Buffer[] {
  const section = sections.findIndex(({ name }) => name === '.payload');
  const segment = segments.findLastIndex(({ type }) => type === loadSegment);
  const { address, alignment = 1 } = segments[segment] ?? {};
  if (address === undefined || address !== sections[section]?.address) throw noRoom(path);

  const view = new DataView(image.buffer, image.byteOffset, image.length);
  const [word, little] = [bits / 8, byteOrder === 'little'];
  const read = (at: number): number =>
    bits === 32 ? view.getUint32(at, little) : Number(view.getBigUint64(at, little));
  const write = (at: number, value: number): void =>
    bits === 32 ? view.setUint32(at, value, little) : view.setBigUint64(at, BigInt(value), little);
  const offset = roundUp(image.length, alignment) + (address % alignment);
  const programHeader = read(24 + word) + segment * (8 + 6 * word);
  write(programHeader + word, offset);
  write(programHeader + 4 * word, payload.length);
  write(programHeader + 5 * word, payload.length);
  const sectionHeader = read(24 + 2 * word) + section * (16 + 6 * word);
  write(sectionHeader + 8 + 2 * word, offset);
  write(sectionHeader + 8 + 3 * word, payload.length);
  return [image, Buffer.alloc(offset - image.length), payload];
}

/** Adds a last section. */
function intoPe(image: Buffer, path: string, payload: Buffer): Buffer[] {
  const fileHeader = image.readUInt32LE(60) + 4;
  const optional = fileHeader + 20;
  const field = (at: number): number => image.readUInt32LE(optional + at);
  const [sectionAlignment, fileAlignment, imageSize, headersSize] = [field(32), field(36), field(56), field(60)];
  const count = image.readUInt16LE(fileHeader + 2);
  const header = optional + image.readUInt16LE(fileHeader + 16) + 40 * count;
  if (header + 40 > headersSize) throw noRoom(path);

  const [offset, size] = [roundUp(image.length, fileAlignment), roundUp(payload.length, fileAlignment)];
  image.write('.payload', header, 'latin1');
  image.writeUInt32LE(payload.length, header + 8);
  image.writeUInt32LE(imageSize, header + 12);
  image.writeUInt32LE(size, header + 16);
  image.writeUInt32LE(offset, header + 20);
  image.writeUInt32LE(readOnlyData, header + 36);
  image.writeUInt16LE(count + 1, fileHeader + 2);
  image.writeUInt32LE(imageSize + roundUp(payload.length, sectionAlignment), optional + 56);
  // A checksum of zero means none. Only drivers must have one.
  image.writeUInt32LE(0, optional + 64);
  return [image, Buffer.alloc(offset - image.length), payload, Buffer.alloc(size - payload.length)];
}

/** The pieces of an executable file: the launcher with the payload in it. */
export function embed(launcher: string, payload: Buffer): Buffer[] {
  const [image, elf] = [readFileSync(launcher), readElf(launcher)];
  return elf ? intoElf(image, elf, payload) : intoPe(image, launcher, payload);
}
