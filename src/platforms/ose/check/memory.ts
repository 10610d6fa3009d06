import type { Diagnostic } from '../../../system/report/errors.js';
import { parseNumber } from '../config/assignments.js';
import { type Board, placeOf } from '../config/board.js';
import type { Con } from '../config/con.js';
import { error, hex, type Place, warning } from '../project/finding.js';
import { placeOfLack } from './erlang.js';
import { checkMinimum } from './limits.js';
import { type BlockVariables, blockVariables } from './variables.js';

export interface Range {
  label: string;
  start: number;
  size: number;
  place: Place;
}

// The manual has these two the other way round; this is what erl.exec.c does.
const heaps = [
  { prefix: 'ERL_HEAP', label: "Erlang's heap", report: error },
  { prefix: 'OSE_EXT_HEAP', label: "OSE's heap extension", report: warning },
];

function decimal(variables: BlockVariables, name: string): number | undefined {
  const text = variables.get(name)?.value?.trim() ?? '';
  return /^\d+$/.test(text) ? Number(text) : undefined;
}

function describe({ label, start, size }: Range): string {
  return `${label} (${hex(start)} to ${hex(start + Math.max(0, size - 1))})`;
}

export function ramRange(board: Board): Range {
  return { label: 'RAM', start: board.RAM_START, size: board.RAM_SIZE, place: placeOf(board, 'RAM_SIZE') };
}

export function imageRange(board: Board): Range {
  const place = placeOf(board, board.lines.IMAGE_START ? 'IMAGE_START' : 'IMAGE_MAX_LENGTH');
  return { label: 'the image area', start: board.IMAGE_START, size: board.IMAGE_MAX_LENGTH, place };
}

export function heapRanges(con: Con): Range[] {
  const variables = blockVariables(con, 'erl_block');
  return heaps.flatMap(({ prefix, label }) => {
    const [start, size] = ['ADDR', 'SIZE'].map((suffix) => decimal(variables, `${prefix}_${suffix}`));
    const place = variables.get(`${prefix}_ADDR`);
    return start === undefined || size === undefined || place === undefined ? [] : [{ label, start, size, place }];
  });
}

export const addressSpace = { label: 'the address space', start: 0, size: 2 ** 32 };

export function checkInside(range: Range, outer: Omit<Range, 'place'>): Diagnostic[] {
  if (range.start >= outer.start && range.start + range.size <= outer.start + outer.size) return [];
  const message = `${describe(range)} does not fit in ${describe({ ...range, ...outer })}`;
  return [error(range.place, 'ose-outside-ram', message, 'move it or shrink it, or correct RAM_START and RAM_SIZE')];
}

function checkOverlaps(ranges: Range[]): Diagnostic[] {
  return ranges.flatMap((range, index) =>
    ranges
      .slice(0, index)
      .filter(
        (other) => Math.max(range.start, other.start) < Math.min(range.start + range.size, other.start + other.size),
      )
      .map((other) => {
        const hint = `shrink one of them, or move this one to ${other.start + other.size} or above`;
        return error(range.place, 'ose-overlap', `${describe(range)} overlaps ${describe(other)}`, hint);
      }),
  );
}

function checkHeapVariables(variables: BlockVariables): Diagnostic[] {
  return heaps.flatMap(({ prefix, report }) =>
    ['SIZE', 'ADDR'].flatMap((suffix) => {
      const variable = variables.get(`${prefix}_${suffix}`);
      const partner = `${prefix}_${suffix === 'SIZE' ? 'ADDR' : 'SIZE'}`;
      if (variable?.value === undefined) return [];
      const { name, value } = variable;
      if (decimal(variables, name) === undefined) {
        const hint = parseNumber(value) === undefined ? 'write bytes in decimal digits' : `write "${Number(value)}"`;
        return [error(variable, 'ose-bad-value', `${name} is "${value}", but ERTS reads it as a decimal number`, hint)];
      }
      const message = `${name} is set, but ${partner} is not`;
      return variables.has(partner) ? [] : [report(variable, 'ose-half-heap', message, 'set both')];
    }),
  );
}

function checkHeapSize(con: Con, variables: BlockVariables, oseHeap: number | undefined): Diagnostic[] {
  const own = variables.get('ERL_HEAP_SIZE');
  if (own) return checkMinimum(own, 'heap', own.name, decimal(variables, own.name) ?? Number.POSITIVE_INFINITY);
  const extension = variables.get('OSE_EXT_HEAP_SIZE');
  const place = extension ?? placeOfLack(con);
  const message = 'ERL_HEAP_SIZE is not set, which works only for an ERTS built without elib_malloc';
  const shared = warning(place, 'ose-shared-heap', message, 'set ERL_HEAP_SIZE and ERL_HEAP_ADDR');
  if (oseHeap === undefined && extension === undefined) return [shared];
  const total = (oseHeap ?? 0) + (decimal(variables, 'OSE_EXT_HEAP_SIZE') ?? 0);
  return [shared, ...checkMinimum(place, 'heap', "OSE's heap, with its extension,", total)];
}

/** `oseHeap` is the size in heap.con, where that is known. */
export function checkMemory(con: Con, board: Board | undefined, oseHeap: number | undefined): Diagnostic[] {
  const variables = blockVariables(con, 'erl_block');
  const ranges = heapRanges(con);
  return [
    ...checkHeapVariables(variables),
    ...checkHeapSize(con, variables, oseHeap),
    ...ranges.flatMap((range) => checkInside(range, board ? ramRange(board) : addressSpace)),
    ...checkOverlaps(board ? [imageRange(board), ...ranges] : ranges),
  ];
}
