import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readSource, type Tree } from '../../otp/tree.js';
import { writeAtomically } from '../../system/files/atomic.js';
import { listFolder, walk } from '../../system/files/walk.js';
import { type Context, note } from '../../system/report/context.js';
import { InputError } from '../../system/report/errors.js';
import { perform } from '../../system/tasks/execute.js';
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

/** The text of the patch's file afterwards, which is the same if it has the patch or lacks the fault. */
function patched(tree: Tree, text: string, patch: PatchWorkaround): string {
  const { file, find, replace, unless, fault, everywhere, reason } = patch;
  if (unless?.[1].test(readSource(tree, unless[0]) ?? '')) return text;
  if (find instanceof RegExp) return text.replace(find, replace);
  if (text.includes(replace) || !text.includes(fault ?? find)) return text;
  const parts = text.split(find);
  if (parts.length === 2 || (everywhere && parts.length > 2)) return parts.join(replace);
  throw new InputError(`a patch does not fit OTP ${tree.version} (${reason})`, {
    file: join(tree.root, file),
    hint: 'give --otp another source; docs/tested.md names those that were built',
  });
}

/** The new text of each file that changes, and why. It refuses a tree that has a fault where its patch does not fit. */
export function planPatches(
  tree: Tree,
  only?: PatchWorkaround['only'],
): { texts: Map<string, string>; lines: string[] } {
  const [texts, lines] = [new Map<string, string>(), [] as string[]];
  for (const patch of workaroundsFor('patch', tree.major).filter((row) => row.only === only)) {
    const before = texts.get(patch.file) ?? readSource(tree, patch.file) ?? '';
    const after = patched(tree, before, patch);
    if (after === before) continue;
    texts.set(patch.file, after);
    lines.push(`mending ${patch.file}, because ${patch.reason}`);
  }
  return { texts, lines };
}

/**
 * Applies the patches that a tree needs on every target, or else those for `only` some: all of them, or none if one
 * does not fit. Gives whether it needed any.
 */
export async function patchTree(tree: Tree, context: Context, only?: PatchWorkaround['only']): Promise<boolean> {
  const { texts, lines } = planPatches(tree, only);
  const folders = only ? [] : missingFolders(tree);
  if (folders.length > 0) {
    const which = folders.length === 1 ? folders[0] : `${folders[0]} and ${folders.length - 1} more`;
    lines.push(`making ${which}, because make writes there, and git keeps no empty folder`);
  }
  if (lines.length === 0) return false;
  const run = async (): Promise<void> => {
    for (const line of lines) note(context, `OTP ${tree.version}: ${line}`);
    for (const [file, text] of texts) {
      const path = join(tree.root, file);
      writeAtomically(path, Buffer.from(text, 'latin1'), statSync(path).mode);
    }
    for (const folder of folders) mkdirSync(join(tree.root, folder), { recursive: true });
  };
  await perform({ title: `Patch OTP ${tree.version}`, plan: lines.map((line) => `#   ${line}`), run }, context);
  return true;
}
