import { basename } from 'node:path';
import type { Diagnostic } from '../../../system/report/errors.js';
import { type Assignment, parseAssignments, parseNumber } from '../config/assignments.js';
import { error } from '../project/finding.js';
import { checkMinimum, checkPriority, checkSizes } from './limits.js';

interface KeyRule {
  keys: RegExp;
  /** Whether the value is a list of numbers, or just one. */
  list?: boolean;
  /** For the OSE 5 emulator only. On Delta, erl_block has ERTS's pool and sizes. */
  emulator?: (place: Assignment, numbers: number[]) => Diagnostic[];
  always?: (place: Assignment, numbers: number[]) => Diagnostic[];
}

/** The first that matches a key applies. Other keys become the block's variables, and pass through. */
const rules: KeyRule[] = [
  {
    keys: /^OSE_LM_MAIN_PRIORITY$|^ERTS_\w+_PRIO$/,
    always: (at, [n = 0]): Diagnostic[] => checkPriority(at, at.name, n),
  },
  { keys: /^OSE_LM_POOL_SIZE$/, emulator: (at, [n = 0]): Diagnostic[] => checkMinimum(at, 'pool', at.name, n) },
  { keys: /^HEAP_MAX_SIZE$/, emulator: (at, [n = 0]): Diagnostic[] => checkMinimum(at, 'heap', at.name, n) },
  {
    keys: /^OSE_LM_SIGNAL_SIZES$/,
    list: true,
    emulator: (at, all): Diagnostic[] => checkSizes(at, 'signal', all, [65535]),
  },
  {
    keys: /^OSE_LM_STACK_SIZES$/,
    list: true,
    emulator: (at, all): Diagnostic[] => checkSizes(at, 'stack', all, [65536]),
  },
  { keys: /^OSE_LM_(MAIN_STACK|HEAP)_SIZE$/ },
];

function checkAssignment(assignment: Assignment, isEmulator: boolean): Diagnostic[] {
  const { name, sign, value } = assignment;
  if (sign !== '=') {
    return [error(assignment, 'ose-syntax', `"${sign}" is not a plain =`, `write ${name}=${value}`)];
  }
  const rule = rules.find(({ keys }) => keys.test(name));
  if (rule === undefined) return [];
  const numbers = (rule.list ? value.split(',') : [value]).map((text) =>
    /^-\d+$/.test(text) && rule.always ? Number(text) : parseNumber(text),
  );
  if (!numbers.every((number) => number !== undefined)) {
    const hint = `write ${rule.list ? 'numbers between commas' : 'a number'}, decimal or 0x, with no spaces or quotes`;
    return [error(assignment, 'ose-bad-value', `${name} cannot be "${value}"`, hint)];
  }
  return (rule.always ?? (isEmulator ? rule.emulator : undefined))?.(assignment, numbers) ?? [];
}

/** Checks a load module's configuration, for either OSE. */
export function checkLmconf(file: string, source: string): Diagnostic[] {
  const { assignments, diagnostics } = parseAssignments(file, source, false);
  if (assignments.length + diagnostics.length === 0) {
    return [error({ file, line: 1 }, 'ose-empty', 'this file sets nothing', 'give the module its OSE_LM_ settings')];
  }
  const isEmulator = /^beam\b/i.test(basename(file)) || assignments.some(({ name }) => name.startsWith('ERTS_'));
  return [...diagnostics, ...assignments.flatMap((assignment) => checkAssignment(assignment, isEmulator))];
}
