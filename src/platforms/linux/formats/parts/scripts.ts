import { fillTemplate } from '../../../../app/bundle/template.js';
import type { ScriptName } from '../../../../package/format/additions.js';
import { scriptFor } from '../../../../package/format/contents.js';
import type { Payload } from '../../../../package/format/payload.js';
import { shellQuote } from '../../../../system/exec/command.js';
import { isUtf8Name, nameBytes } from '../../../../system/files/names.js';
import { systems } from './systems.js';
import type { SystemFormat } from './types.js';

/** Text as one word on one line, which a spec file or a script cannot misread. A newline in it needs `$newline`. */
export function shellWord(text: string): string {
  if (isUtf8Name(text) && !/(?!\t)[\p{Cc}\u2028\u2029]/u.test(text)) return shellQuote(text);
  const octal = (byte: number): string => (byte === 10 ? '\n' : `\\${byte.toString(8).padStart(3, '0')}`);
  // The shell drops newlines from the end of a command's output.
  const parts = [...nameBytes(text)].map(octal).join('').split('\n');
  return parts.map((part) => `"$(printf '${part}')"`).join('"$newline"');
}

/** The words that run a script, as the kernel reads them from its first line. /tmp may allow no programs. */
export function interpreterOf(script: string): string {
  const [, program = '/bin/sh', argument] = /^#![ \t]*(\S+)(?:[ \t]+(.*\S))?/.exec(script) ?? [];
  return [program, ...(argument ? [argument] : [])].map(shellWord).join(' ');
}

/** Runs a script of the project's as a program of its own, so that its text, its options and its `exit` leave ours alone. */
export function usersScript(payload: Payload, format: SystemFormat, name: ScriptName): string | undefined {
  const script = scriptFor(payload, format, name);
  if (!script) return undefined;
  const lines = script.replace(/\n$/, '').split('\n');
  return fillTemplate('users-script.sh', {
    IS_DUE: name.endsWith('remove') ? systems[format].isRemoval : '[ "${1#abort-}" = "$1" ]',
    LINES: lines.map((line) => `  put ${shellWord(line) || "''"}`).join('\n'),
    PREFIX: shellQuote(payload.metadata.prefix),
    INTERPRETER: interpreterOf(script),
  });
}
