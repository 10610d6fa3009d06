import { join } from 'node:path';
import { readElf } from '../../../readers/elf/read.js';
import { heapRanges, imageRange, ramRange } from '../check/memory.js';
import { readCon } from '../check/project.js';
import type { Board } from '../config/board.js';
import { hex } from '../project/finding.js';
import { isAllocated } from './inspect.js';
import type { Recipe } from './recipes.js';

export interface MemoryRegion {
  name: string;
  start: number;
  size: number;
}

/** An image's sections. A raw one has them among the board's ranges; a module's are as linked, before it is moved. */
export function memoryMap(board: Board, recipe: Recipe, linked: string[]): MemoryRegion[] {
  if (recipe.kind === 'library') return [];
  const sections = readElf(linked[0] ?? '')?.sections.filter(isAllocated) ?? [];
  const heaps = recipe.role === 'monolith' ? heapRanges(readCon(join(board.folder, recipe.osemain ?? ''), board)) : [];
  const ranges = recipe.kind === 'raw' ? [ramRange(board), imageRange(board), ...heaps] : [];
  return [
    ...ranges.map(({ label, start, size }) => ({ name: label, start, size })),
    ...sections.map(({ name, address, size }) => ({ name, start: address, size })),
  ].sort((a, b) => a.start - b.start);
}

export function formatMemoryMap(regions: MemoryRegion[]): string[] {
  const row = (first: string, last: string, bytes: string, name: string): string =>
    `${first.padEnd(10)}  ${last.padEnd(10)}  ${bytes.padStart(10)}  ${name}`;
  const rows = regions.map(({ name, start, size }) =>
    row(hex(start), hex(start + Math.max(0, size - 1)), String(size), name),
  );
  return [row('first', 'last', 'bytes', 'region'), ...rows];
}
