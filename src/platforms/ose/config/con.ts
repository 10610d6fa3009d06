import type { Diagnostic } from '../../../system/report/errors.js';
import { error } from '../project/finding.js';
import { preprocess } from './preprocess.js';
import { isString, type Token } from './tokens.js';

/** One `NAME(argument, ...)` of a `.con` file. */
export interface Call {
  macro: string;
  /** The tokens of each argument. */
  args: string[][];
  file: string;
  line: number;
}

export interface Con {
  file: string;
  calls: Call[];
  diagnostics: Diagnostic[];
}

/** Reads the call whose name is at `start`. It gives the index after the call, or undefined if it never ends. */
function readCall(tokens: Token[], start: number, args: string[][]): number | undefined {
  let depth = 0;
  for (let index = start + 2; index < tokens.length; index++) {
    const text = tokens[index]?.text ?? '';
    if (text === ')' && depth === 0) return index + 1;
    depth += Number(text === '(') - Number(text === ')');
    if (text === ',' && depth === 0) args.push([]);
    else args.at(-1)?.push(text);
  }
  return undefined;
}

/** The calls of a `.con` file. C declarations between them pass through, as they do in the SDK. */
export function parseCon(file: string, source: string, defines: string[] = []): Con {
  const { tokens, diagnostics } = preprocess(file, source, defines);
  const calls: Call[] = [];
  const syntax = (place: Token, message: string, hint: string): Con => ({
    file,
    calls,
    diagnostics: [...diagnostics, error(place, 'ose-syntax', message, hint)],
  });
  const unclosed = tokens.find(({ text }) => text.startsWith('"') && !isString(text));
  if (unclosed) return syntax(unclosed, 'this string is never closed', 'end it with " on the same line');
  const typographic = tokens.find(({ text }) => /^[“”„]$/.test(text));
  if (typographic) return syntax(typographic, `${typographic.text} is not a C quotation mark`, 'write " in its place');
  for (let index = 0; index < tokens.length; ) {
    const token = tokens[index] as Token;
    if (token.text === ')') return syntax(token, 'this ) closes nothing', 'remove it, or add the (');
    const opening = token.text === '(' ? index : tokens[index + 1]?.text === '(' ? index + 1 : undefined;
    const args: string[][] = [[]];
    const end = opening === undefined ? index + 1 : readCall(tokens, opening - 1, args);
    if (end === undefined) return syntax(token, 'this call is never closed', 'add the missing )');
    if (opening === index + 1) calls.push({ macro: token.text, args, file: token.file, line: token.line });
    index = end;
  }
  return { file, calls, diagnostics };
}

export function callsOf(con: Con, ...macros: string[]): Call[] {
  return con.calls.filter(({ macro }) => macros.includes(macro));
}

/** An argument that is a name. */
export function nameAt(call: Call, index: number): string {
  return call.args[index]?.join('') ?? '';
}

/** The text of an argument made of string literals, with escapes as written; otherwise undefined. */
export function stringAt(call: Call, index: number): string | undefined {
  const tokens = call.args[index] ?? [];
  return tokens.length > 0 && tokens.every(isString) ? tokens.map((text) => text.slice(1, -1)).join('') : undefined;
}
