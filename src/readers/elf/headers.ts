import { type ElfFile, type Fields, nameAt } from './file.js';
import type { Section, Segment } from './types.js';

export function readSegments(file: ElfFile, offset: number, count: number): Segment[] {
  const word = file.bits / 8;
  const wide = file.bits === 64;
  return file.table(offset, count, wide ? 56 : 32).map((entry) => ({
    type: entry.u32(0),
    flags: entry.u32(wide ? 4 : 24),
    offset: entry.word(word),
    address: entry.word(2 * word),
    physicalAddress: entry.word(3 * word),
    fileSize: entry.word(4 * word),
    memorySize: entry.word(5 * word),
    alignment: entry.word(wide ? 48 : 28),
  }));
}

export function readSections(file: ElfFile, offset: number, count: number, namesIndex: number): Section[] {
  const word = file.bits / 8;
  const entries = file.table(offset, count, 16 + 6 * word);
  const offsetOf = (entry: Fields): number => entry.word(8 + 2 * word);
  const sizeOf = (entry: Fields): number => entry.word(8 + 3 * word);
  const namesEntry = entries[namesIndex];
  const names = namesEntry ? file.bytes(offsetOf(namesEntry), sizeOf(namesEntry)) : Buffer.alloc(0);
  return entries.map((entry) => ({
    name: nameAt(names, entry.u32(0)),
    type: entry.u32(4),
    flags: entry.word(8),
    address: entry.word(8 + word),
    offset: offsetOf(entry),
    size: sizeOf(entry),
    link: entry.u32(8 + 4 * word),
  }));
}
