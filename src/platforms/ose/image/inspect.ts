import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { readElf, readSymbols, sameCpu } from '../../../readers/elf/read.js';
import type { Elf, ElfSymbol, Segment } from '../../../readers/elf/types.js';
import type { Check } from '../../../release/checks/check.js';
import { describeCpu } from '../../../target/cpus.js';
import type { Board } from '../config/board.js';
import { hex } from '../project/finding.js';
import { entrySymbol } from './inputs.js';
import type { Recipe } from './recipes.js';

interface Subject {
  board: Board;
  elf: Elf;
  symbols: ElfSymbol[];
  /** In order of address. */
  segments: Segment[];
  /** The file that goes to the board. */
  payload: string;
}

/** Undefined in place of a verdict skips the check. */
type Rule = (subject: Subject) => [passed: boolean | undefined, detail: string];

const elfNumbers = { loadSegment: 1, executable: 1, rela: 4, rel: 9, allocated: 2 } as const;

export function isPowerPc(elf: Elf): boolean {
  return sameCpu(elf, { machine: 20, bits: 32, byteOrder: 'big' });
}

function loadSegments(elf: Elf): Segment[] {
  const loaded = elf.segments.filter(({ type, memorySize }) => type === elfNumbers.loadSegment && memorySize > 0);
  return loaded.toSorted((a, b) => a.physicalAddress - b.physicalAddress);
}

export function isAllocated({ flags, size }: { flags: number; size: number }): boolean {
  return (flags & elfNumbers.allocated) !== 0 && size > 0;
}

function entersCode({ elf, segments }: Subject): boolean {
  return segments.some(
    ({ flags, address, fileSize }) =>
      flags & elfNumbers.executable && elf.entry >= address && elf.entry < address + fileSize,
  );
}

const noSymbols: ReturnType<Rule> = [undefined, 'the file has no symbol table'];

const noUndefined: Rule = ({ symbols }) => {
  const names = symbols
    .filter(({ name, section, binding }) => name && section === 0 && binding !== 'weak')
    .map(({ name }) => name);
  if (symbols.length === 0) return noSymbols;
  return [names.length === 0, names.length === 0 ? `none of ${symbols.length}` : names.slice(0, 20).join(', ')];
};

const rawRules: Record<string, Rule> = {
  'entry point': (subject) => {
    const { elf, board } = subject;
    const isRight = elf.entry === board.IMAGE_ENTRY;
    const flaw = isRight ? (entersCode(subject) ? '' : ', which is not code') : `, not ${hex(board.IMAGE_ENTRY)}`;
    return [flaw === '', hex(elf.entry) + flaw];
  },
  'load address': ({ segments, board }) => {
    const first = segments[0]?.physicalAddress ?? 0;
    return [first === board.IMAGE_START, `${hex(first)}; IMAGE_START is ${hex(board.IMAGE_START)}`];
  },
  size: ({ segments, board }) => {
    const ends = segments.map(
      ({ address, physicalAddress, memorySize }) => Math.max(address, physicalAddress) + memorySize,
    );
    const size = Math.max(board.IMAGE_START, ...ends) - board.IMAGE_START;
    return [size <= board.IMAGE_MAX_LENGTH, `${size} bytes in memory; IMAGE_MAX_LENGTH is ${board.IMAGE_MAX_LENGTH}`];
  },
  'raw image': ({ segments, payload, board }) => {
    const last = segments.findLast(({ fileSize }) => fileSize > 0);
    const expected = last ? last.physicalAddress + last.fileSize - (segments[0]?.physicalAddress ?? 0) : 0;
    const { size } = statSync(payload);
    return [size >= expected && size <= board.IMAGE_MAX_LENGTH, `${size} bytes, for ${expected} of code and data`];
  },
  'undefined symbols': noUndefined,
};

const moduleRules: Record<string, Rule> = {
  'entry point': (subject) => {
    const { elf, symbols, board } = subject;
    const name = entrySymbol(board);
    const isNamed =
      symbols.length === 0 ||
      symbols.some((each) => each.name === name && each.section !== 0 && each.value === elf.entry);
    return isNamed && entersCode(subject)
      ? [true, hex(elf.entry)]
      : [false, `${hex(elf.entry)} is not the code of ${name}`];
  },
  'load address': ({ segments }) => {
    const apart = segments.every(
      (each, index) => each.address + each.memorySize <= (segments[index + 1]?.address ?? Number.POSITIVE_INFINITY),
    );
    const list = segments.map(({ address }) => hex(address)).join(', ');
    return [apart, `linked for ${list}${apart ? '' : ', which overlap'}`];
  },
  size: ({ segments, board }) => {
    const size = segments.reduce((sum, { memorySize }) => sum + memorySize, 0);
    return [
      size <= board.MODULE_MAX_LENGTH,
      `${size} bytes in memory; MODULE_MAX_LENGTH is ${board.MODULE_MAX_LENGTH}`,
    ];
  },
  'undefined symbols': noUndefined,
  relocations: ({ elf }) => {
    const tables = elf.sections.filter(
      ({ type, size }) => (type === elfNumbers.rela || type === elfNumbers.rel) && size > 0,
    );
    const names = tables.map(({ name }) => name).filter((name) => !name.includes('.debug'));
    return [names.some((name) => name.endsWith('.text')), names.join(', ') || 'none are kept, so it cannot be moved'];
  },
  configuration: ({ elf, board }) => {
    const name = board.OSE === '5' ? 'LMCONF' : '.lmcon';
    const section = elf.sections.find((each) => each.name === name && each.size > 0);
    return section ? [true, `${name}, ${section.size} bytes`] : [false, `there is no section ${name}`];
  },
};

function result(name: string, [passed, detail]: ReturnType<Rule>): Check {
  return { name, status: passed === undefined ? 'skipped' : passed ? 'passed' : 'failed', detail };
}

function checkFormat(path: string, elf: Elf | undefined, type: Elf['type']): Check {
  const detail = `${basename(path)}: ${elf ? `${elf.type} for ${describeCpu(elf)}` : 'not an ELF file'}`;
  return result('format', [elf !== undefined && isPowerPc(elf) && elf.type === type, detail]);
}

/** Checks what was linked. `linked` is the ELF image, or a library's members. */
export function inspectImage(board: Board, kind: Recipe['kind'], linked: string[], payload: string): Check[] {
  if (kind === 'library') return linked.map((path) => checkFormat(path, readElf(path), 'relocatable'));
  const [path = ''] = linked;
  const elf = readElf(path);
  const format = checkFormat(path, elf, 'executable');
  if (elf === undefined || format.status === 'failed') return [format];
  const subject = { board, elf, symbols: readSymbols(elf), segments: loadSegments(elf), payload };
  return [
    format,
    ...Object.entries(kind === 'raw' ? rawRules : moduleRules).map(([name, rule]) => result(name, rule(subject))),
  ];
}
