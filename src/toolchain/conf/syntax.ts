import { forEachChild, parse, type SyntaxNode } from 'unbash';

export interface Assignment {
  name: string;
  line: number;
  /** As it is written, from the name on. */
  text: string;
  /** The variables that its value expands without a default. */
  uses: string[];
  /** The offset at which another assignment can be put, to run just before it. */
  before: number;
}

/** What can be told from a conf without running it. */
export interface Syntax {
  /** The text's lines, with whole-line comments blanked. */
  code: string[];
  assignments: Assignment[];
  /** The variables that are expanded anywhere. */
  expanded: Set<string>;
  /** Whether it has a `return` outside any function. */
  returns: boolean;
  /** Where the statement with the first syntax error begins. */
  errorLine?: number;
}

const maxDepth: number = 60;

/** Calls `visit` on a node and, unless that gives `false`, on all below it. */
function descend(node: SyntaxNode, visit: (node: SyntaxNode) => boolean, depth: number = 0): void {
  if (depth < maxDepth && visit(node)) forEachChild(node, (child) => descend(child, visit, depth + 1));
}

function expandedName(node: SyntaxNode): string | undefined {
  if (node.type === 'SimpleExpansion') return /^\$([A-Za-z_]\w*)$/.exec(node.text)?.[1];
  return node.type === 'ParameterExpansion' ? /^[A-Za-z_]\w*$/.exec(node.parameter)?.[0] : undefined;
}

/** `${X:-default}`, and a substitution with logic of its own, allow for a variable that is not set. */
function allowsForUnset(node: SyntaxNode): boolean {
  if (node.type === 'ParameterExpansion') return node.operation?.type === 'Default';
  if (node.type === 'Script') return node.commands.length > 1;
  return ['If', 'Case', 'For', 'While', 'AndOr'].includes(node.type);
}

function usesOf(assignment: SyntaxNode): string[] {
  const names = new Set<string>();
  descend(assignment, (node) => {
    if (allowsForUnset(node)) return false;
    const name = expandedName(node);
    if (name !== undefined) names.add(name);
    return true;
  });
  return [...names];
}

/** Gives the line of each offset, for offsets that never decrease. */
function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let next = text.indexOf('\n');
  return (offset) => {
    for (; next !== -1 && next < offset; next = text.indexOf('\n', next + 1)) line += 1;
    return line;
  };
}

export function readSyntax(text: string): Syntax {
  const script = parse(text);
  const lineAt = lineCounter(text);
  const [error] = script.errors ?? [];
  const broken = error && script.commands.findLast(({ pos }) => pos <= error.pos);
  const syntax: Syntax = {
    code: text.split('\n').map((line) => (/^\s*#/.test(line) ? '' : line)),
    assignments: [],
    expanded: new Set(Array.from(text.matchAll(/\$\{?#?(\w+)/g), (match) => match[1] as string)),
    returns: script.commands.some((statement) => hasReturn(statement)),
    errorLine: broken && lineCounter(text)(broken.pos),
  };
  descend(script, (node) => {
    if (node.type !== 'Command') return node.type !== 'Word';
    // Assignments before any other command last only while that runs.
    if (node.name !== undefined && !['export', 'readonly'].includes(node.name.text)) return false;
    for (const item of [...node.prefix, ...node.suffix]) {
      // The parser only guesses at what follows an error.
      if (item.type !== 'Assignment' || item.pos > (error?.pos ?? text.length)) continue;
      const before = node.name === undefined ? item.pos : node.pos;
      syntax.assignments.push({ name: item.name, line: lineAt(item.pos), text: item.text, uses: usesOf(item), before });
    }
    return false;
  });
  return syntax;
}

function hasReturn(statement: SyntaxNode): boolean {
  let found = false;
  descend(statement, (node) => {
    found ||= node.type === 'Command' && node.name?.text === 'return';
    return node.type !== 'Function' && node.type !== 'Command';
  });
  return found;
}
