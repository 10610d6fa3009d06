import { statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type Diagnostic, InputError } from '../../../system/report/errors.js';
import { error } from '../project/finding.js';
import { evaluate } from './expression.js';
import { readConfigText } from './text.js';
import { isString, type Token, tokenize } from './tokens.js';

interface State {
  /** A macro that takes arguments is `null`: it is defined, and its uses pass through. */
  macros: Map<string, string[] | null>;
  tokens: Token[];
  diagnostics: Diagnostic[];
  includes: number;
  includedLength: number;
  expansions: number;
}

interface Branch {
  opened: Token;
  active: boolean;
  /** Whether the rest of this `#if` is to be skipped. */
  settled: boolean;
}

const maxIncludes: number = 100;
const maxIncludedLength: number = 2_000_000;
const maxExpansions: number = 100_000;
const maxNesting: number = 100;

function expand(token: Token, state: State, inside: string[] = []): Token[] {
  const body = state.macros.get(token.text);
  if (!body || inside.includes(token.text)) return [token];
  state.expansions += body.length;
  if (state.expansions > maxExpansions || inside.length > maxNesting) {
    const hint = 'write the values out, in place of macros made of macros';
    throw new InputError(`the macros expand past ${maxExpansions} tokens or ${maxNesting} levels`, { ...token, hint });
  }
  return body.flatMap((text) => expand({ ...token, text }, state, [...inside, token.text]));
}

function holds(directive: string, operands: Token[], state: State): boolean {
  const defined = (name = ''): boolean => state.macros.has(name);
  if (directive === 'else') return true;
  if (directive.endsWith('def')) return defined(operands[0]?.text) === (directive === 'ifdef');
  const words = operands.flatMap((token, index) => {
    if (token.text === 'defined') return [];
    const before = operands.slice(Math.max(0, index - 2), index).map(({ text }) => text);
    const asked = /(^| )defined( \()?$/.test(before.join(' ')) && token.text !== '(';
    return asked ? [defined(token.text) ? '1' : '0'] : expand(token, state).map(({ text }) => text);
  });
  return evaluate(words.map((word) => (/^[a-z_]/i.test(word) ? '0' : word))) !== 0;
}

function include(name: Token, state: State): void {
  const written = name.text.slice(1, -1);
  const file = isAbsolute(written) ? written : join(dirname(name.file), written);
  // Anything that is not beside the file is one of the SDK's headers.
  if (!isString(name.text) || !statSync(file, { throwIfNoEntry: false })?.isFile()) return;
  const source = readConfigText(file);
  state.includedLength += source.length;
  if (++state.includes > maxIncludes || state.includedLength > maxIncludedLength) {
    const message = `the includes come to more than ${maxIncludes} files or ${maxIncludedLength / 1e6} MB`;
    throw new InputError(message, { ...name, hint: 'look for an #include loop' });
  }
  scan(file, source, state);
}

function scan(file: string, source: string, state: State): void {
  const branches: Branch[] = [];
  const sourceLines = source.split('\n');
  const syntax = (place: Token, message: string, hint: string): void =>
    void state.diagnostics.push(error(place, 'ose-syntax', message, hint));
  for (const tokens of tokenize(source, file)) {
    const [first, { text: directive = '' } = {}, ...operands] = tokens;
    const [name, ...body] = operands;
    const branch = branches.at(-1);
    const active = branch?.active ?? true;
    if (first?.text === '/*') syntax(first, 'this comment is never closed', 'end it with */');
    else if (first?.text !== '#') {
      for (const token of active ? tokens.flatMap((each) => expand(each, state)) : []) state.tokens.push(token);
    } else if (/^if(n?def)?$/.test(directive)) {
      const taken = active && holds(directive, operands, state);
      branches.push({ opened: first, active: taken, settled: taken || !active });
    } else if (/^(elif|else|endif)$/.test(directive)) {
      if (branch === undefined) syntax(first, `#${directive} has no #if`, 'add the #if, or remove this line');
      else if (directive === 'endif') branches.pop();
      else {
        branch.active = !branch.settled && holds(directive, operands, state);
        branch.settled ||= branch.active;
      }
    } else if (active && name !== undefined) {
      const takesArguments = body[0]?.text === '(' && sourceLines[name.line - 1]?.includes(`${name.text}(`);
      if (directive === 'define') state.macros.set(name.text, takesArguments ? null : body.map(({ text }) => text));
      if (directive === 'undef') state.macros.delete(name.text);
      if (directive === 'include') include(name, state);
    }
  }
  for (const { opened } of branches) syntax(opened, 'this #if is never closed', 'add #endif');
}

/**
 * What the SDK's compiler will see of a `.con` file: conditionals, constants and local includes are applied.
 * `defines` are the compiler's `NAME` or `NAME=VALUE` words.
 */
export function preprocess(file: string, source: string, defines: string[]): Pick<State, 'tokens' | 'diagnostics'> {
  const state: State = {
    macros: new Map(),
    tokens: [],
    diagnostics: [],
    includes: 0,
    includedLength: 0,
    expansions: 0,
  };
  for (const define of defines) {
    const [, name = '', value = '1'] = /^([^=]*)(?:=(.*))?$/s.exec(define) ?? [];
    const body = tokenize(value, file).flatMap((tokens) => tokens.map(({ text }) => text));
    state.macros.set(name, body);
  }
  scan(file, source, state);
  return state;
}
