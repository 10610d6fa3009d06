import { type Diagnostic, hasErrors, InputError } from '../../../system/report/errors.js';

export interface Place {
  file: string;
  line: number | null;
  /** The macro argument, key or setting that the finding is about. */
  name?: string;
}

export function error({ file, line, name }: Place, code: string, message: string, hint: string): Diagnostic {
  return { severity: 'error', code, file, line, variable: name ?? null, message, hint };
}

export function warning(place: Place, code: string, message: string, hint: string): Diagnostic {
  return { ...error(place, code, message, hint), severity: 'warning' };
}

export function refuseErrors(diagnostics: Diagnostic[], message: string): void {
  if (hasErrors(diagnostics)) throw new InputError(message, { diagnostics });
}

export function hex(address: number): string {
  return `0x${address.toString(16).padStart(8, '0')}`;
}
