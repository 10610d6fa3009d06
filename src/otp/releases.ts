import type { Diagnostic } from '../system/report/errors.js';

/** The newest major release that has been verified here, which a new folder gets. */
export const newestRelease: number = 29;

/** OTP gives security fixes to its three newest major releases. */
export const oldestSupported: number = newestRelease - 2;

/** The suite of Debian that has each major release. */
export const debianSuites: Record<number, string> = { 23: 'bullseye', 25: 'bookworm', 27: 'trixie', 29: 'forky' };

/** Of `25.2.3`, `R15B02` or Debian's `1:25.2.3+dfsg-1`. */
export function majorOf(version: string): number {
  return Number(/^(?:\d+:)?R?(\d+)/.exec(version)?.[1]);
}

/** OTP's own licence, as an SPDX id. */
export function licenceOf(version: string): string {
  return majorOf(version) < 18 ? 'ErlPL-1.1' : 'Apache-2.0';
}

/** A warning for a release that no longer gets security fixes. */
export function endOfLife(version: string): Diagnostic | undefined {
  if (!(majorOf(version) < oldestSupported)) return undefined;
  return {
    ...{ severity: 'warning', code: 'end-of-life', file: null, line: null, variable: null },
    message: `OTP ${majorOf(version)} is past its end of life, and gets no more security fixes`,
    hint: `build a supported release, ${oldestSupported} to ${newestRelease}, such as with --otp ${newestRelease}`,
  };
}
