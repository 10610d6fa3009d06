import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '../../otp/tree.js';
import { splitWords } from './arguments.js';
import { namesIn } from './variables.js';

/** The variables that otp_build turns into configure's arguments, in its order. */
export interface Accepted {
  tools: string[];
  target: string[];
}

function readTreeFile(tree: Tree, ...names: string[]): string | undefined {
  const path = names.map((name) => join(tree.root, name)).find((candidate) => existsSync(candidate));
  return path && readFileSync(path, 'latin1');
}

function listedIn(tree: Tree | undefined, file: string): string[] | undefined {
  const list = tree && /^erl_\w+_vars="([^"]*)"/m.exec(readTreeFile(tree, file) ?? '')?.[1];
  return list === undefined ? undefined : splitWords(list).filter((word) => /^\w+$/.test(word));
}

/** From the tree's own lists where it has them, and otherwise from the table. */
export function acceptedVariables(tree?: Tree): Accepted {
  return {
    tools: listedIn(tree, 'erl-build-tool-vars.sh') ?? namesIn('tools'),
    target: listedIn(tree, 'xcomp/erl-xcomp-vars.sh') ?? namesIn('sysroot', 'answers', 'ose'),
  };
}

/** Whether the emulator's configure makes a test, told by a piece of its text. Without a tree it is taken to. */
export function configureTests(tree: Tree | undefined, text: string): boolean {
  if (tree === undefined) return true;
  return readTreeFile(tree, 'erts/configure', 'erts/configure.ac', 'erts/configure.in')?.includes(text) ?? false;
}
