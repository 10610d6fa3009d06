import { type Context, warn } from '../../system/report/context.js';

interface CookieSyntax {
  /** Its groups are what comes before the value, and the value. */
  setting: RegExp;
  /** In a value that is found on the target. */
  reference: RegExp;
  /** What takes the place of a fixed value. Without it, the whole setting goes. */
  blank?: string;
}

// A node's name may come before the cookie. The flag may itself be in a quoted word, as after -env ERL_FLAGS.
const flag: RegExp =
  /(?<![^\s"'#!])((?:-setcookie|--cookie)\s+(?:[^\s"']+@[^\s"']+[ \t]+(?![-+#\s]))?)("[^"\n]*"|'[^'\n]*'|(?![-+])(?:\$\{[^}\n]*\}|\\.|[^\s#"'])+)/g;
const shellWord: RegExp = /("(?:\$\(.*\)|[^"\n])*"|'[^'\n]*'|(?:\$\(.*\)|\$\{[^}\n]*\}|`.*`|[^\s;&|)}])+)/;

const syntaxes: Record<'flags' | 'shell' | 'batch', CookieSyntax[]> = {
  flags: [{ setting: flag, reference: /\$\{/ }],
  shell: [
    { setting: flag, reference: /[$`]/ },
    { setting: /(\$\{RELEASE_COOKIE:?=)([^}\n]+)/g, reference: /[$`]/, blank: '' },
    {
      setting: new RegExp(`((?<![\\w{])RELEASE_COOKIE=)${shellWord.source}`, 'g'),
      reference: /^[^']*[$`]/,
      blank: '"${RELEASE_COOKIE-}"',
    },
  ],
  batch: [
    { setting: flag, reference: /[%!]\w+[%!]/ },
    { setting: /(\bRELEASE_COOKIE=)([^\r\n")]+)/gi, reference: /[%!]\w+[%!]/, blank: '%RELEASE_COOKIE%' },
  ],
};

export function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

/**
 * A text without its fixed cookies, which would let anyone who has the package into every installation. Those in
 * comments and in the defaults of variables go too. The first that was in force gets a warning.
 */
export function withoutCookies(kind: keyof typeof syntaxes, file: string, text: string, context?: Context): string {
  let warned = false;
  const remove = (before: string, { setting, reference, blank }: CookieSyntax): string =>
    before.replace(setting, (all, start: string, value: string, index: number) => {
      const isComment = /#|^\s*(@?rem\b|::)/i.test(before.slice(before.lastIndexOf('\n', index) + 1, index));
      if (isComment && start.includes('\n')) return all;
      const bare = value.replace(/\$\{(\w+):?[-=][^$`}]+\}/g, '${$1}');
      const left = reference.test(bare) ? start + bare : blank === undefined ? '' : start + blank;
      if (left === all || isComment || warned || context === undefined) return left;
      warned = true;
      warn(context, {
        ...{ severity: 'warning', code: 'fixed-cookie', file, line: lineAt(before, index), variable: null },
        message: 'this cookie is left out of the package',
        hint: 'none is needed: each installation makes its own, or takes RELEASE_COOKIE',
      });
      return left;
    });
  return syntaxes[kind].reduce(remove, text);
}
