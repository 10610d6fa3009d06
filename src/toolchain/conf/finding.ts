import { relative } from 'node:path';
import type { Diagnostic } from '../../system/report/errors.js';
import type { Conf } from './types.js';

/** A diagnostic as a rule gives it. It is an error, on the line that set its variable, unless it says otherwise. */
export interface Finding {
  code: string;
  message: string;
  hint: string;
  variable?: string;
  line?: number;
  severity?: Diagnostic['severity'];
}

/** For each rule. More would mean that the file is no conf at all. */
export const maxFindings: number = 100;

/** The variable to blame for a configure flag: none, if the flag came from the command line. */
export function flagSource(conf: Conf, flag: string): string | undefined {
  return conf.variables.erl_xcomp_configure_flags?.includes(flag) ? 'erl_xcomp_configure_flags' : undefined;
}

export function toDiagnostic(conf: Conf, finding: Finding): Diagnostic {
  const { severity = 'error', code, variable = null, hint } = finding;
  const name = variable ?? '';
  const inherited = !(name in conf.lines) && Boolean(process.env[name]) && process.env[name] === conf.variables[name];
  const message = inherited ? finding.message.replace(/$/m, ` (${name} comes from the environment)`) : finding.message;
  const line = finding.line ?? conf.lines[name] ?? null;
  const near = conf.file && relative(process.cwd(), conf.file);
  const file = (near?.startsWith('..') ? conf.file : near) ?? null;
  return { severity, code, file, line, variable, message, hint };
}

/** In the order of the file, with those that have no line last. */
export function byLine(a: Diagnostic, b: Diagnostic): number {
  return (a.line ?? Number.MAX_SAFE_INTEGER) - (b.line ?? Number.MAX_SAFE_INTEGER);
}

/** A value that is short and harmless enough for a message. */
export function quote(value: string): string {
  return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}...` : value);
}
