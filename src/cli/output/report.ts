import { annotate } from '../../commands/resolve/github.js';
import type { Diagnostic } from '../../system/report/errors.js';
import {
  diagnosticsOf,
  errorCode,
  formatDiagnostic,
  InputError,
  OtpCrossError,
  StepError,
  screenful,
} from '../../system/report/errors.js';

let documentPrinted: boolean = false;

const plannedCommands: string[] = [];

/** What takes the commands of a dry run. With `--json` they are kept for the one document. */
export function commandPrinter({ json }: { json?: boolean }): ((line: string) => void) | undefined {
  return json ? (line: string): void => void plannedCommands.push(line) : undefined;
}

/** Prints a command's result: `document` with `--json`, otherwise `lines`. A dry run's result is its commands. */
export function printResult(
  { json, dryRun }: { json?: boolean; dryRun?: boolean },
  document: object,
  lines: string[] = [],
): void {
  if (json) {
    documentPrinted = true;
    process.stdout.write(`${JSON.stringify({ ...document, ...(dryRun && { commands: plannedCommands }) }, null, 2)}\n`);
  } else if (!dryRun) process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

/** Progress and remarks go to standard error, since standard output is for results. */
export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function showDiagnostics(diagnostics: Diagnostic[]): void {
  const shown = screenful(diagnostics);
  for (const diagnostic of shown) {
    say(formatDiagnostic(diagnostic));
    annotate(diagnostic);
  }
  if (shown.length < diagnostics.length) say(`and ${diagnostics.length - shown.length} more, which --json lists`);
}

/** Rows as lines, with the columns aligned. */
export function formatTable(rows: string[][]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = (rows[0] ?? []).map((_cell, column) => width(column));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

const systemErrorHints: Record<string, string> = {
  EACCES: 'check the permissions of that path',
  EPERM: 'check the permissions of that path',
  EROFS: 'use a folder that can be written to',
  ENOENT: 'check that the path exists',
  ENOTDIR: 'a part of that path is a file; choose another',
  EISDIR: 'give a file, not a folder',
  EEXIST: 'something is in the way at that path; move it or choose another',
  ENAMETOOLONG: 'use a shorter path',
  ELOOP: 'that path has a loop of links; mend it',
};

function asOwnError(error: unknown): OtpCrossError {
  if (error instanceof OtpCrossError) return error;
  const message = error instanceof Error ? error.message : String(error);
  const hint = systemErrorHints[errorCode(error) ?? ''];
  if (hint) return new InputError(message, { hint });
  if (errorCode(error) === 'ENOSPC') return new StepError(message, { hint: 'free some disk space and run it again' });
  if (process.env.OTP_CROSS_DEBUG) console.error(error);
  return new StepError(message, { hint: 'this may be a fault in otp-cross; OTP_CROSS_DEBUG=1 shows where' });
}

/** Makes a result that cannot be written a failure. A reader that has closed its pipe, as `head` does, wanted no more. */
export function handleOutputErrors(): void {
  let failed = false;
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error) => {
    if (failed || errorCode(error) === 'EPIPE') return;
    failed = true;
    const hint = 'send it to a file on a disk that has room';
    showDiagnostics(diagnosticsOf(new StepError(`cannot write to standard output: ${error.message}`, { hint })));
    process.on('exit', (status) => {
      process.exitCode = status || 1;
    });
  });
}

/** Prints an error, and gives the exit status for it. */
export function reportError(error: unknown, json: boolean): number {
  const own = asOwnError(error);
  const diagnostics = diagnosticsOf(own);
  showDiagnostics(diagnostics);
  if (json && !documentPrinted) printResult({ json }, { ok: false, diagnostics });
  return own.exitCode;
}
