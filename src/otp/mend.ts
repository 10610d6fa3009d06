import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../system/files/atomic.js';
import { listFolder, walk } from '../system/files/walk.js';
import type { Context } from '../system/report/context.js';
import { note } from '../system/report/context.js';
import { emptyFolders, type Fault, faults, wideTimeFaults } from './faults.js';
import { readSource, type Tree } from './tree.js';

function mend(tree: Tree, { file, find, replace, unless, reason }: Fault, context: Context): boolean {
  const text = readSource(tree, file) ?? '';
  const mended = text.replace(find, replace);
  if (mended === text || unless?.[1].test(readSource(tree, unless[0]) ?? '')) return false;
  note(context, `OTP ${tree.version}: ${context.dryRun ? 'would mend' : 'mending'} ${file}, because ${reason}`);
  const path = join(tree.root, file);
  if (!context.dryRun) writeAtomically(path, Buffer.from(mended, 'latin1'), statSync(path).mode);
  return true;
}

function missingFolders({ root }: Tree): string[] {
  return listFolder(join(root, 'lib')).flatMap(({ name }) => {
    const files = walk(join(root, 'lib', name), ({ path }) => /^(src|main|mibs|examples|contribs)(\/|$)/.test(path));
    const needed = emptyFolders.flatMap(({ sign, folders }) =>
      files.some(({ path }) => sign.test(path)) ? folders : [],
    );
    return [...new Set(needed)]
      .map((folder) => `lib/${name}/${folder}`)
      .filter((path) => !existsSync(join(root, path)));
  });
}

function restoreFolders(tree: Tree, context: Context): boolean {
  const missing = missingFolders(tree);
  if (missing.length === 0) return false;
  const which = missing.length === 1 ? missing[0] : `${missing[0]} and ${missing.length - 1} more`;
  const reason = 'make writes there, and git keeps no empty folder';
  note(context, `OTP ${tree.version}: ${context.dryRun ? 'would make' : 'making'} ${which}, because ${reason}`);
  if (!context.dryRun) for (const path of missing) mkdirSync(join(tree.root, path), { recursive: true });
  return true;
}

/** Mends the known faults that a tree has, and says so. Gives whether there were any. */
export function mendTree(tree: Tree, context: Context): boolean {
  return [...faults.map((fault) => mend(tree, fault, context)), restoreFolders(tree, context)].includes(true);
}

/** The same for the faults of 64-bit time on a 32-bit CPU, which do not concern the bootstrap. */
export function mendForWideTime(tree: Tree, context: Context): void {
  for (const fault of wideTimeFaults) mend(tree, fault, context);
}
