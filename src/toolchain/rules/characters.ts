import type { Finding } from '../conf/finding.js';
import type { Subject } from './subject.js';

// What word processors and web pages make of shell syntax. Inside a word, as in o’clock, they are plain letters.
const pasted: [pattern: RegExp, what: string, hint: string][] = [
  [/(?<=^|[=\s])[“”„‟«»‘’‚]|[“”‘’](?=["']?$)/, 'a typographic quote', `retype the quotes as " or '`],
  [/(?<=^|[=\s"'])[‐‑‒–—−](?=[\w-])/, 'a typographic dash', 'retype it as - or --'],
  [/[\u00a0\u2000-\u200b\u202f\u2060\u3000\ufeff]/, 'a no-break or invisible space', 'delete it, or type a space'],
  [/\r/, 'a carriage return', 'save the file that the value comes from with LF line ends'],
];

function findPasted(text: string, place: string, more: Partial<Finding>): Finding[] {
  for (const [pattern, what, hint] of pasted) {
    const [character] = pattern.exec(text) ?? [];
    if (character === undefined) continue;
    const point = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
    const shown = /\p{P}|\p{S}/u.test(character) ? `${character} (${point})` : point;
    return [{ code: 'pasted-character', message: `${place} has ${what}, ${shown}`, hint, ...more }];
  }
  return [];
}

/** Characters that look like shell syntax, and are not. */
export function checkCharacters({ conf, source }: Subject): Finding[] {
  // With typographic quotes, a line is often no assignment at all to the shell, so the text is what tells.
  const inText = (source?.evaluation.syntax.code ?? []).flatMap((text, index) => {
    const [start, variable] = /^\s*(?:export\s+)?(\w+)=/.exec(text) ?? [];
    const unquoted = text.replace(/"[^"]*"|'[^']*'/g, '""').replace(/[ \t]#.*/, '');
    return start === undefined ? [] : findPasted(unquoted, variable as string, { variable, line: index + 1 });
  });
  const inValues = Object.entries(conf.variables)
    .filter(([name]) => !inText.some(({ variable }) => variable === name))
    .flatMap(([variable, value]) => findPasted(value, variable, { variable }));
  return [...inText, ...inValues];
}
