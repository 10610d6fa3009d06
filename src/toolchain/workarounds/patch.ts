import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readSource, type Tree } from '../../otp/tree.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { listFolder, walk } from '../../system/files/walk.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';
import { workaroundsFor } from './select.js';
import type { PatchWorkaround } from './types.js';

/** Folders of an application that its makefiles write to but do not make, each with the file that calls for it. */
const emptyFolders: { sign: RegExp; folders: string[] }[] = [
  { sign: /\.app\.src$/, folders: ['ebin'] },
  { sign: /^src\/\w+\.idl$/, folders: ['include'] },
  { sign: /^examples\/src\/Makefile$/, folders: ['examples/ebin'] },
  { sign: /^contribs\/Makefile$/, folders: ['contribs/ebin'] },
  { sign: /^mibs\/Makefile(\.in)?$/, folders: ['include', 'mibs/v1', 'priv/mibs'] },
  { sign: /^src\/diameter\.app\.src$/, folders: ['src/gen'] },
];

function applyPatch(tree: Tree, { file, find, replace, unless, reason }: PatchWorkaround, context: Context): boolean {
  const text = readSource(tree, file) ?? '';
  const patched = text.replace(find, replace);
  if (patched === text || unless?.[1].test(readSource(tree, unless[0]) ?? '')) return false;
  note(context, `OTP ${tree.version}: ${context.dryRun ? 'would mend' : 'mending'} ${file}, because ${reason}`);
  const path = join(tree.root, file);
  if (!context.dryRun) writeAtomically(path, Buffer.from(patched, 'latin1'), statSync(path).mode);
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

/** Applies the patches that a tree needs on every target, and says so. Returns whether there were any. */
export function patchTree(tree: Tree, context: Context): boolean {
  const patches = workaroundsFor('patch', tree.major).filter(({ onlyForWideTime }) => !onlyForWideTime);
  return [...patches.map((patch) => applyPatch(tree, patch, context)), restoreFolders(tree, context)].includes(true);
}

export function patchForWideTime(tree: Tree, context: Context): void {
  const patches = workaroundsFor('patch', tree.major).filter(({ onlyForWideTime }) => onlyForWideTime);
  for (const patch of patches) applyPatch(tree, patch, context);
}
