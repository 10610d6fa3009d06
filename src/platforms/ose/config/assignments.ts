import type { Diagnostic } from '../../../system/report/errors.js';
import { error, warning } from '../project/finding.js';

/** One `KEY=value` or `KEY+=value` of a board or lmconf file. */
export interface Assignment {
  name: string;
  /** With the spaces round it, as written. */
  sign: string;
  value: string;
  file: string;
  line: number;
}

export interface Assignments {
  assignments: Assignment[];
  diagnostics: Diagnostic[];
}

/** Reads `KEY=value` lines, blank lines and `#` lines. With `continuation`, a last `\` joins the next line. */
export function parseAssignments(file: string, source: string, continuation: boolean): Assignments {
  const assignments: Assignment[] = [];
  const diagnostics: Diagnostic[] = [];
  const setAt = new Map<string, number>();
  const lines = source.split('\n').map((text) => text.trim());
  for (let index = 0; index < lines.length; index++) {
    const place = { file, line: index + 1 };
    const pieces = [lines[index] ?? ''];
    if (/^(#|$)/.test(pieces[0] ?? '')) continue;
    while (continuation && pieces.at(-1)?.endsWith('\\'))
      pieces.push(pieces.pop()?.slice(0, -1) ?? '', lines[++index] ?? '');
    const [, name, sign = '', value = ''] = /^([A-Za-z_]\w*)(\s*\+?=\s*)(.*)$/s.exec(pieces.join(' ')) ?? [];
    if (name === undefined) {
      diagnostics.push(error(place, 'ose-syntax', 'this line is not KEY=value', 'mend it, or start it with #'));
      continue;
    }
    if (setAt.has(name) && !sign.includes('+')) {
      const message = `${name} is already set on line ${setAt.get(name)}`;
      diagnostics.push(warning({ ...place, name }, 'ose-duplicate', message, 'remove one of the two'));
    }
    setAt.set(name, place.line);
    assignments.push({ name, sign, value, ...place });
  }
  return { assignments, diagnostics };
}

/** A decimal or `0x` number. */
export function parseNumber(text: string): number | undefined {
  return /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : undefined;
}
