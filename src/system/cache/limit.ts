import { InputError } from '../report/errors.js';

const units: string = 'KMGT';

/** The part of the limit that is ccache's, which keeps to it by itself. */
export const ccacheShare: number = 0.25;

export function parseSize(text: string, what: string): number {
  const [, count, unit = ''] = /^\s*(\d+(?:\.\d+)?)\s*(?:([KMGT])i?)?B?\s*$/i.exec(text) ?? [];
  if (count === undefined)
    throw new InputError(`${what} is "${text}", which is not a size`, { hint: 'write it as 500M or 20G' });
  return Math.round(Number(count) * 1024 ** (unit ? units.indexOf(unit.toUpperCase()) + 1 : 0));
}

export function formatSize(bytes: number): string {
  const power = Math.min(units.length, Math.floor(Math.log(Math.max(bytes, 1)) / Math.log(1024)));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${units[power - 1]}iB`;
}
