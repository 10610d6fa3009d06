import { existsSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { writeAtomically } from '../system/files/atomic.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { InputError } from '../system/report/errors.js';
import { performSync } from '../system/tasks/execute.js';
import { sourceOrDefault } from './default.js';
import { managedPath, readVersioned } from './managed.js';
import type { Source } from './origin.js';
import { requireBuildablePath } from './paths.js';
import { isTree, readTree, type Tree } from './tree.js';

/** Which OTP source the user means. */
export interface SourceChoice {
  /** A folder, a tarball, a git `URL#REF`, a version, or `debian[:SUITE]`. */
  named?: string;
  /** Whether a later command would name it too, with no flag. */
  implied: boolean;
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

const pointerFile: string = '_build/current.json';

/** Lets later commands in this folder find the tree without `--otp`. */
export function rememberTree({ root }: Tree, context: Context): void {
  if (`${realpathSync('.')}/`.startsWith(`${root}/`)) return;
  try {
    performSync(`Name the tree in ${pointerFile}`, context, () =>
      writeAtomically(resolve(pointerFile), JSON.stringify({ format: 1, root })),
    );
  } catch {
    note(context, 'This folder cannot be written to, so give later commands the same --otp.');
  }
}

/** The tree that a command works in, or the source and place of one that is yet to be made. */
export async function locateTree(
  choice: SourceChoice,
  mayCreate: boolean,
  context: Context,
): Promise<{ tree: Tree } | { root: string; source: Source }> {
  const remembered = readVersioned<{ root: string }>(pointerFile).root;
  let { named } = choice;
  if (named === undefined && remembered && isTree(remembered)) {
    note(context, `Using the OTP tree ${remembered}`);
    named = remembered;
  }
  if (named !== undefined && isFolder(named)) return { tree: readTree(named) };
  const notConfigured = new InputError('there is no configured OTP tree here', {
    hint: 'run `otp-cross configure` first, or name the tree with --otp or ERL_TOP',
  });
  if (named === undefined && !mayCreate) throw notConfigured;

  const source = await sourceOrDefault(named, context);
  const root = managedPath(`otp-${source.id}`, context.cache);
  if (existsSync(root)) return { tree: readTree(root) };
  if (!mayCreate) throw notConfigured;
  requireBuildablePath(root);
  return { root, source };
}
