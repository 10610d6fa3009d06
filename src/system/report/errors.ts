import { fitRows, rowsOf, screenRows } from './screen.js';

/** A finding about the user's input: its place, its cause and its fix. */
export interface Diagnostic {
  severity: 'error' | 'warning';
  /** A stable kebab-case name for the kind of finding. */
  code: string;
  file: string | null;
  line: number | null;
  variable: string | null;
  message: string;
  hint: string;
}

export interface ErrorDetails {
  hint?: string;
  file?: string;
  line?: number;
  /** Shown in place of the message, when there are several findings. */
  diagnostics?: Diagnostic[];
}

/** A failure that is reported to the user without a stack trace. */
export abstract class OtpCrossError extends Error {
  abstract readonly exitCode: number;

  constructor(
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
    this.name = new.target.name;
  }
}

/** Bad usage, bad input or a missing tool. */
export class InputError extends OtpCrossError {
  readonly exitCode: number = 2;
}

/** A step or a verification failed. */
export class StepError extends OtpCrossError {
  readonly exitCode: number = 1;
}

/** The work was stopped by a signal. */
export class InterruptedError extends OtpCrossError {
  readonly exitCode: number;

  constructor(signal: 'SIGINT' | 'SIGTERM' | 'SIGHUP') {
    super(`stopped by ${signal}`, { hint: 'run the same command again to carry on' });
    this.exitCode = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 }[signal];
  }
}

export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, file, line, message, hint } = fitted(diagnostic);
  const place = file === null ? '' : `${file}${line === null ? '' : `:${line}`}: `;
  return `${place}${severity}: ${message}${hint === '' ? '' : `\n  fix: ${hint}`}`;
}

function fitted(diagnostic: Diagnostic): Diagnostic {
  const { file, message, hint } = diagnostic;
  return { ...diagnostic, file: file && fitRows(file, 4), message: fitRows(message), hint: fitRows(hint, 10) };
}

/** As many findings as fit on a screen, in their order. Errors get the room before warnings. */
export function screenful(diagnostics: Diagnostic[]): Diagnostic[] {
  const byWeight = ['error', 'warning'].flatMap((kind) => diagnostics.filter(({ severity }) => severity === kind));
  const shown = new Set<Diagnostic>();
  let room = screenRows;
  for (const diagnostic of byWeight) {
    room -= rowsOf(formatDiagnostic(diagnostic));
    if (room < 0 && shown.size > 0) break;
    shown.add(diagnostic);
  }
  return diagnostics.filter((diagnostic) => shown.has(diagnostic));
}

export function hasErrors(diagnostics: Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}

/** The findings that an error stands for. */
export function diagnosticsOf(error: OtpCrossError): Diagnostic[] {
  const { diagnostics, file = null, line = null, hint = '' } = error.details;
  const code = error instanceof InputError ? 'bad-input' : 'failed';
  const own: Diagnostic = { severity: 'error', code, file, line, variable: null, message: error.message, hint };
  return (diagnostics ?? [own]).map(fitted);
}

/** The `code` of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}
