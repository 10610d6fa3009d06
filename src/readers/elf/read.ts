import { damaged, nameAt, withElfFile } from './file.js';
import { readSections, readSegments } from './headers.js';
import { readLinkage } from './linkage.js';
import type { Elf, ElfIdentity, ElfSymbol } from './types.js';

const interpreterSegment: number = 3;
const symbolTables = { static: 2, dynamic: 11 } as const;

/** The headers of an ELF file, or nothing for any other file. A damaged one is an InputError. */
export function readElf(path: string): Elf | undefined {
  return withElfFile(path, (file): Elf => {
    const word = file.bits / 8;
    const header = file.fields(0, 40 + 3 * word);
    const rest = 24 + 3 * word;
    const segments = readSegments(file, header.word(24 + word), header.u16(rest + 8));
    if (segments.some(({ offset, fileSize }) => fileSize > 0 && offset + fileSize > file.size)) {
      throw damaged(path, 'it ends too early');
    }
    const loader = segments.find(({ type, fileSize }) => type === interpreterSegment && fileSize > 0);
    const type = (['relocatable', 'executable', 'shared'] as const)[header.u16(16) - 1] ?? 'other';
    const entry = header.word(24);
    const linkage = readLinkage(file, segments);
    // A static PIE has no interpreter. Libraries may have one (libc) or an entry point, but they go by `.so`.
    const runs = type === 'shared' && (loader !== undefined || (entry !== 0 && linkage.needed.length === 0));
    return {
      path,
      bits: file.bits,
      byteOrder: file.byteOrder,
      machine: header.u16(18),
      flags: header.u32(rest),
      type,
      isProgram: type === 'executable' || (runs && !/\.so(\.[\d.]+)?$/.test(path)),
      entry,
      interpreter: loader && nameAt(file.bytes(loader.offset, loader.fileSize), 0),
      ...linkage,
      segments,
      sections: readSections(file, header.word(24 + 2 * word), header.u16(rest + 12), header.u16(rest + 14)),
    };
  });
}

/** The symbols of `.symtab` (static) or `.dynsym` (dynamic); none if the file has no such section. */
export function readSymbols(elf: Elf, table: keyof typeof symbolTables = 'static'): ElfSymbol[] {
  const section = elf.sections.find(({ type }) => type === symbolTables[table]);
  const stringSection = section && elf.sections[section.link];
  if (section === undefined || stringSection === undefined) return [];
  const [length, value, size, info] = elf.bits === 64 ? ([24, 8, 16, 4] as const) : ([16, 4, 8, 12] as const);
  const symbols = withElfFile(elf.path, (file) => {
    const strings = file.bytes(stringSection.offset, stringSection.size);
    return file.table(section.offset, Math.floor(section.size / length), length).map(
      (entry): ElfSymbol => ({
        name: nameAt(strings, entry.u32(0)),
        value: entry.word(value),
        size: entry.word(size),
        kind: (['object', 'function'] as const)[(entry.u8(info) & 15) - 1] ?? 'other',
        binding: (['local', 'global', 'weak'] as const)[entry.u8(info) >> 4] ?? 'global',
        section: entry.u16(info + 2),
      }),
    );
  });
  return symbols?.slice(1) ?? [];
}

export function sameCpu(one: ElfIdentity, other: ElfIdentity): boolean {
  return one.machine === other.machine && one.bits === other.bits && one.byteOrder === other.byteOrder;
}
