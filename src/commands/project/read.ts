import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import { readTextFile } from '../../readers/text/decode.js';
import { type Problem, schemaProblems } from '../../readers/text/schema.js';
import { type Diagnostic, InputError } from '../../system/report/errors.js';
import { ruleProblems } from './rules.js';
import { projectSchema } from './schema.js';
import type { Project } from './types.js';

export const projectFileName: string = 'otp-cross.json';

const maxBytes: number = 200_000;
const maxDepth: number = 32;
const maxValues: number = 5000;
const maxDiagnostics: number = 20;

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** The parser, and all that reads its result, would run out of stack. */
function requireShallow(file: string, text: string): void {
  const scanner = createScanner(text, true);
  const open: string[] = [];
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const mark = text[scanner.getTokenOffset()];
    if (mark === '[' || mark === '{') open.push(mark === '[' ? ']' : '}');
    else if (mark === open.at(-1)) open.pop();
    if (open.length <= maxDepth) continue;
    throw new InputError(`the project file is nested more than ${maxDepth} deep`, {
      file,
      line: scanner.getTokenStartLine() + 1,
      hint: 'check that this is the right file',
    });
  }
}

function parse(file: string, text: string): Node {
  const errors: ParseError[] = [];
  requireShallow(file, text);
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const [first] = errors;
  if (tree && !first) return tree;
  const offset = first?.offset ?? 0;
  const cause = printParseErrorCode(first?.error ?? 4).replace(/\B[A-Z]/g, ' $&');
  const found = /^\S{1,30}/.exec(text.slice(offset))?.[0];
  throw new InputError(`this is not JSON: ${cause.toLowerCase()}${found ? ` at ${found}` : ''}`, {
    file,
    line: lineAt(text, offset),
    hint: 'write it as {"targets": ["ppc"], "formats": ["deb"]}, with straight double quotes',
  });
}

function countValues({ type, children = [] }: Node): number {
  // A property's first child is its name.
  return children.reduce((sum, child) => sum + countValues(child), type === 'property' ? -1 : 1);
}

/** JSON would silently take the last of them. */
function repeatedKeys(node: Node, path: Problem['path']): Problem[] {
  const seen = new Set<string | number>();
  return (node.children ?? []).flatMap((child, index) => {
    const [key, value] = node.type === 'object' ? [child.children?.[0]?.value, child.children?.[1]] : [index, child];
    const own = seen.has(key) ? [{ path: [...path, key], message: 'is given twice', hint: 'keep one' }] : [];
    seen.add(key);
    return [...own, ...(value ? repeatedKeys(value, [...path, key]) : [])];
  });
}

/** Reads and checks a project file: `file`, or else the one in the current folder, if there is one. */
export function readProject(file?: string): Project {
  if (file === undefined) return existsSync(projectFileName) ? readProject(projectFileName) : {};
  const text = readTextFile(file, { maxBytes, what: 'project file', comments: 'c' });
  const tree = parse(file, text);
  if (countValues(tree) > maxValues) {
    const hint = 'check that this is the right file';
    throw new InputError(`the project file has more than ${maxValues} values`, { file, hint });
  }
  const value = structuredClone(getNodeValue(tree));
  const shape = [...repeatedKeys(tree, []), ...schemaProblems(projectSchema, value)];
  const problems = shape.length > 0 ? shape : ruleProblems(value);
  if (problems.length === 0) return { ...value, file: resolve(file) };
  const diagnostics = problems.slice(0, maxDiagnostics).map(({ path, message, hint }): Diagnostic => {
    const node = findNodeAtLocation(tree, path) ?? findNodeAtLocation(tree, path.slice(0, -1)) ?? tree;
    const name = path
      .map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`))
      .join('')
      .slice(1, 200);
    const line = lineAt(text, node.offset);
    const sentence = `${name || 'the project'}${message.startsWith(':') ? '' : ' '}${message}`;
    return { severity: 'error', code: 'bad-project', file, line, variable: name || null, message: sentence, hint };
  });
  diagnostics.sort((a, b) => Number(a.line) - Number(b.line));
  throw new InputError(`${file} has mistakes`, { diagnostics });
}
