import { type ElfFile, type Fields, nameAt } from './file.js';
import type { Linkage, Segment } from './types.js';

const loadSegment: number = 1;
const dynamicSegment: number = 2;
const tags = {
  needed: 1,
  strings: 5,
  stringsSize: 10,
  soname: 14,
  rpath: 15,
  runpath: 29,
  definitions: 0x6ffffffc,
  needs: 0x6ffffffe,
} as const;

type Entry = [tag: number, value: number];

function dynamicEntries(file: ElfFile, segments: Segment[]): Entry[] {
  const { offset = 0, fileSize = 0 } = segments.find(({ type }) => type === dynamicSegment) ?? {};
  const word = file.bits / 8;
  const entries = file
    .table(offset, Math.floor(fileSize / (2 * word)), 2 * word)
    .map((entry): Entry => [entry.word(0), entry.word(word)]);
  const end = entries.findIndex(([tag]) => tag === 0);
  return end < 0 ? entries : entries.slice(0, end);
}

/** Version records are linked lists: the field at `next` gives the distance to the following record. */
function chain(file: ElfFile, first: number | undefined, length: number, next: number): [number, Fields][] {
  const records: [number, Fields][] = [];
  for (let at = first; at !== undefined && records.length < 1000; ) {
    const record = file.fields(at, length);
    records.push([at, record]);
    at = record.u32(next) === 0 ? undefined : at + record.u32(next);
  }
  return records;
}

/** Read through the segments, as the loader does, so that a file without section headers gives the same. */
export function readLinkage(file: ElfFile, segments: Segment[]): Linkage {
  const entries = dynamicEntries(file, segments);
  const values = (wanted: number): number[] => entries.filter(([tag]) => tag === wanted).map(([, value]) => value);
  const offsetOf = (tag: number): number | undefined => {
    const [target = -1] = values(tag);
    const holder = segments.find(
      ({ type, address, fileSize }) => type === loadSegment && target >= address && target < address + fileSize,
    );
    return holder && holder.offset + target - holder.address;
  };
  const strings = file.bytes(offsetOf(tags.strings) ?? 0, values(tags.stringsSize)[0] ?? 0);
  const names = (tag: number): string[] => values(tag).map((offset) => nameAt(strings, offset));
  const [searchPath = ''] = [...names(tags.runpath), ...names(tags.rpath)];
  const versionsNeeded = chain(file, offsetOf(tags.needs), 16, 12).map(([at, need]) => [
    nameAt(strings, need.u32(4)),
    chain(file, at + need.u32(8), 16, 12).map(([, version]) => nameAt(strings, version.u32(8))),
  ]);
  return {
    needed: names(tags.needed),
    soname: names(tags.soname)[0],
    rpath: searchPath.split(':').filter(Boolean),
    versionsNeeded: Object.fromEntries(versionsNeeded),
    versionsDefined: chain(file, offsetOf(tags.definitions), 20, 16).map(([at, definition]) =>
      nameAt(strings, file.fields(at + definition.u32(12), 4).u32(0)),
    ),
  };
}
