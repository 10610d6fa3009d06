import type { Diagnostic } from '../../../system/report/errors.js';
import { error, type Place, warning } from '../project/finding.js';

const megabyte: number = 1024 * 1024;

/** What ERTS needs to start and stay idle. */
const minimums = { heap: 4 * megabyte, pool: 2 * megabyte };

export function checkMinimum(place: Place, what: keyof typeof minimums, label: string, bytes: number): Diagnostic[] {
  const least = minimums[what];
  if (bytes >= least) return [];
  const message = `${label} is ${bytes} bytes, but ERTS needs ${least / megabyte} MB of ${what} to start`;
  return [error(place, `ose-small-${what}`, message, `make it at least ${least}`)];
}

export function checkPriority(place: Place, label: string, priority: number): Diagnostic[] {
  if (priority >= 0 && priority <= 31) return [];
  const message = `${label} is ${priority}, but priorities run from 0 to 31`;
  return [error(place, 'ose-priority', message, 'use 0 (highest) to 31 (lowest)')];
}

/** Compares the largest of `sizes` with `recommended`, place by place. Both are in rising order. */
export function checkSizes(
  place: Place,
  what: 'signal' | 'stack',
  sizes: number[],
  recommended: number[],
): Diagnostic[] {
  const largest = sizes.toSorted((a, b) => a - b).slice(-recommended.length);
  const small = largest.flatMap((size, index) =>
    size < (recommended[index] ?? 0) ? [`${size} is below ${recommended[index]}`] : [],
  );
  if (small.length === 0) return [];
  const message = `${what} sizes are smaller than recommended for ERTS: ${small.join(', ')}`;
  return [warning(place, `ose-small-${what}-size`, message, `end the list with ${recommended.join(', ')}`)];
}
