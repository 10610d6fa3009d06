import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '../../../otp/tree.js';
import { writeAtomically } from '../../../system/files/atomic.js';
import type { Context } from '../../../system/report/context.js';
import { note } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { sourceFixes } from './fixes.js';
import type { SourceFix } from './source-fix.js';

const hint: string = 'give --otp a source of OTP 25 or later; docs/tested.md names those that were built';

/** What the wrappers and the fixes build on. */
export const prerequisites: [file: string, purpose: string][] = [
  ['make/autoconf/win64.config.cache.static', "configure's answers for 64-bit Windows"],
  ['erts/configure', 'a generated configure script to fix'],
  ['erts/etc/win32/manifest.xml', 'the manifest that every program embeds'],
];

/** Latin-1 keeps every byte as it is. A file that the tree lacks has no faults. */
function readSource({ root }: Pick<Tree, 'root'>, file: string): string {
  return existsSync(join(root, file)) ? readFileSync(join(root, file), 'latin1') : '';
}

/** The fixes whose fault the tree has, or had before it was fixed. */
export function fixesFor(tree: Pick<Tree, 'root'>): SourceFix[] {
  return sourceFixes.filter(({ file, find, replace, fault = find }) => {
    const text = readSource(tree, file);
    return text.includes(fault) || text.includes(replace);
  });
}

/** The fixed text, which is `text` itself if that has the fix; nothing if the fix does not fit. */
export function applyFix(text: string, { find, replace, everywhere }: SourceFix): string | undefined {
  if (text.includes(replace)) return text;
  const parts = text.split(find);
  return parts.length === 2 || (everywhere && parts.length > 2) ? parts.join(replace) : undefined;
}

interface Plan {
  /** The new text of each file that changes. */
  changed: Map<string, string>;
  fixes: { fix: SourceFix; present: boolean }[];
}

function planFixes(tree: Tree): Plan {
  const changed = new Map<string, string>();
  const fixes = fixesFor(tree).map((fix) => {
    const file = join(tree.root, fix.file);
    const text = changed.get(file) ?? readSource(tree, fix.file);
    const fixed = applyFix(text, fix);
    if (fixed === undefined) {
      throw new InputError(`a source fix for MinGW does not fit OTP ${tree.version} (${fix.reason})`, { file, hint });
    }
    if (fixed !== text) changed.set(file, fixed);
    return { fix, present: fixed === text };
  });
  return { changed, fixes };
}

/** Refuses a tree that lacks a prerequisite, or has a known fault where its fix does not fit. */
export function requireSupportedRelease(tree: Tree): void {
  for (const [file, purpose] of prerequisites) {
    if (existsSync(join(tree.root, file))) continue;
    const cause = `it lacks ${file} (${purpose})`;
    throw new InputError(`OTP ${tree.version} cannot be built for Windows with MinGW: ${cause}`, { hint });
  }
  planFixes(tree);
}

/** Applies the fixes that the tree lacks: all of them, or none if one does not fit. */
export function fixSources(tree: Tree, context: Context): void {
  const { changed, fixes } = planFixes(tree);
  if (!context.dryRun) {
    for (const [file, text] of changed) writeAtomically(file, Buffer.from(text, 'latin1'), statSync(file).mode);
  }
  for (const { fix, present } of fixes) {
    const state = present ? 'Already fixed' : context.dryRun ? 'Would fix' : 'Fixed';
    note(context, `${state} ${fix.file}: ${fix.reason}`);
  }
}
