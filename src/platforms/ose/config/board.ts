import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { closest } from 'fastest-levenshtein';
import { type Diagnostic, hasErrors, InputError } from '../../../system/report/errors.js';
import { error, type Place } from '../project/finding.js';
import { type Assignment, parseAssignments } from './assignments.js';
import { type Setting, type SettingName, settings, type Values } from './settings.js';
import { readConfigText } from './text.js';
import { toValue, type Value } from './values.js';
import { splitWords } from './words.js';

export const boardFileName: string = 'board.cfg';

/** A project's board file, with the defaults filled in and its paths absolute. */
export interface Board extends Values {
  file: string;
  /** The project's folder, absolute. */
  folder: string;
  lines: Partial<Record<SettingName, number>>;
}

export function placeOf(board: Board, name: SettingName): Place {
  return { file: board.file, line: board.lines[name] ?? null, name };
}

function wordsOf(setting: Setting, own: Assignment[], values: Record<string, Value>): string[] {
  const lookUp = (name: string): string => {
    const value = Object.hasOwn(values, name) ? values[name] : process.env[name];
    if (typeof value === 'string' || typeof value === 'number') return String(value);
    const hint = 'use an environment variable, or a one-value setting that comes earlier in the reference';
    throw new InputError(`$${name} ${Array.isArray(value) ? 'is a list' : 'is not set'}`, { hint });
  };
  const preset =
    (values.OSE === '5' ? setting[5] : values.TOOLS === 'diab' ? setting.diab : undefined) ?? setting.value;
  const last = own.findLastIndex(({ sign }) => !sign.includes('+'));
  if (last < 0 && preset === undefined) throw new InputError('it is not set', { hint: 'add a line that sets it' });
  const texts = own.slice(Math.max(0, last)).map(({ value }) => value);
  return (last < 0 ? [preset ?? '', ...texts] : texts).flatMap((text) => splitWords(text, lookUp));
}

/** There is no board if there is an error. */
export function parseBoard(file: string, source: string): { board?: Board; diagnostics: Diagnostic[] } {
  const { assignments, diagnostics } = parseAssignments(file, source, true);
  const folder = resolve(dirname(file));
  const values: Record<string, Value> = {};
  const lines: Record<string, number> = {};
  const table: [string, Setting][] = Object.entries(settings);
  for (const [name, setting] of table) {
    const own = assignments.filter((assignment) => assignment.name === name);
    const line = own.at(-1)?.line;
    if (line !== undefined) lines[name] = line;
    try {
      values[name] = toValue(setting, wordsOf(setting, own, values), folder);
    } catch (problem) {
      if (!(problem instanceof InputError)) throw problem;
      const place = { file, line: line ?? 1, name };
      const finding = error(place, 'ose-bad-setting', `${name}: ${problem.message}`, problem.details.hint ?? '');
      // Nothing else can be judged in a file of another format.
      if (name === 'FORMAT' && line !== undefined) return { diagnostics: [finding] };
      // A default that fails only repeats the error of the setting that it uses.
      if (line !== undefined || setting.value === undefined) diagnostics.push(finding);
      values[name] = '';
    }
  }
  for (const assignment of assignments.filter(({ name }) => !Object.hasOwn(settings, name))) {
    const hint = `did you mean ${closest(assignment.name.toUpperCase().slice(0, 64), Object.keys(settings))}?`;
    diagnostics.push(error(assignment, 'ose-unknown-setting', `${assignment.name} is not a board setting`, hint));
  }
  return { board: hasErrors(diagnostics) ? undefined : ({ ...values, file, folder, lines } as Board), diagnostics };
}

export function readBoard(project: string): Board {
  const file = join(project, boardFileName);
  if (!existsSync(file)) {
    throw new InputError(`${project} is not an OSE project: it has no ${boardFileName}`, {
      hint: 'run otp-cross ose init on it; files that are already there are kept',
    });
  }
  const { board, diagnostics } = parseBoard(file, readConfigText(file, 'shell'));
  if (board === undefined) throw new InputError(`${file} has errors`, { diagnostics });
  return board;
}

/** What every file is compiled with, as `NAME` or `NAME=VALUE`. */
export function definesOf(board: Board): string[] {
  const layout = (['IMAGE_START', 'IMAGE_MAX_LENGTH', 'RAM_START', 'RAM_SIZE'] as const).map(
    (name) => `${name}=0x${board[name].toString(16)}`,
  );
  return [...board.DEFINES, ...layout];
}
