import type { Context } from '../../system/report/context.js';
import { warn } from '../../system/report/context.js';

export interface CookieSyntax {
  /** A setting of the cookie. Its group is the value. */
  setting: RegExp;
  /** A value that only names something on the target. */
  reference?: RegExp;
  /** What takes its place, so that the file stays well formed. */
  blank: string;
}

// Outside comments, and with the node name that may come first.
const flag: RegExp =
  /-setcookie(?<=^(?:[^#\n]*[ \t])?-setcookie)\s+(?:\S+@\S+[ \t]+(?![-+#\s]))?("[^"]*"|'[^']*'|[^\s#]+)/gm;

export const vmArgsCookies = {
  'vm.args': { setting: flag, blank: '' },
  'vm.args.src': { setting: flag, reference: /^["']?\$\{\w+\}["']?$/, blank: '' },
} satisfies Record<string, CookieSyntax>;

export function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

/** The text of a file without its fixed cookies, which would let anyone who has the package into every installation. */
export function withoutCookie(
  { setting, reference, blank }: CookieSyntax,
  file: string,
  text: string,
  context: Context,
): string {
  return text.replace(setting, (all, value: string, index: number) => {
    if (reference?.test(value)) return all;
    warn(context, {
      ...{ severity: 'warning', code: 'fixed-cookie', file, line: lineAt(text, index), variable: null },
      message: 'this cookie is left out of the package',
      hint: 'none is needed: each installation makes its own, or takes RELEASE_COOKIE',
    });
    return blank;
  });
}
