/** A change that OTP's source needs for MinGW. It must not harm a build with any other compiler. */
export interface SourceFix {
  file: string;
  reason: string;
  /**
   * The text that calls for the fix, where `find` only says where to put it. A file without the fault is left alone;
   * one that has the fault but not `find` is refused. By default `find` is the fault.
   */
  fault?: string;
  /** Occurs once in the file, unless `everywhere` is set. */
  find: string;
  /** Does not occur in the unfixed file. */
  replace: string;
  everywhere?: boolean;
}

type Edit = Pick<SourceFix, 'find' | 'replace'>;

export function before(find: string, added: string): Edit {
  return { find, replace: `${added}${find}` };
}

export function after(find: string, added: string): Edit {
  return { find, replace: `${find}${added}` };
}

export function forMingw(...lines: string[]): string {
  return ['#ifdef __MINGW32__', ...lines, '#endif', ''].join('\n');
}
