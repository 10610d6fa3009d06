import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Tree } from '../../../otp/tree.js';
import { writeAtomically } from '../../../system/files/atomic.js';
import type { Context } from '../../../system/report/context.js';
import { note } from '../../../system/report/context.js';
import { InputError } from '../../../system/report/errors.js';
import { type SourceFix, sourceFixes, supportedReleases } from './fixes.js';

const hint: string = `give --otp a source of OTP ${supportedReleases.join(' or ')}; docs/windows.md names those that were built`;

export function fixesFor({ major }: Pick<Tree, 'major'>): SourceFix[] {
  return sourceFixes.filter(({ versions: [first, last] }) => first <= major && major <= last);
}

/** The fixed text, which is `text` itself if that has the fix; nothing if the fix does not fit. */
export function applyFix(text: string, { find, replace }: SourceFix): string | undefined {
  if (text.includes(replace)) return text;
  const parts = text.split(find);
  return parts.length === 2 ? parts.join(replace) : undefined;
}

export function requireSupportedRelease({ major, version }: Tree): void {
  if (supportedReleases.includes(major)) return;
  throw new InputError(`OTP ${version} cannot be built for Windows with MinGW`, { hint });
}

/** Applies the fixes that the tree lacks: all of them, or none if one does not fit. */
export function fixSources(tree: Tree, context: Context): void {
  const changed = new Map<string, string>();
  const report = fixesFor(tree).map((fix) => {
    const file = join(tree.root, fix.file);
    // Latin-1 keeps every byte as it is.
    const text = changed.get(file) ?? (existsSync(file) ? readFileSync(file, 'latin1') : '');
    const fixed = applyFix(text, fix);
    if (fixed === undefined) {
      throw new InputError(`a source fix for MinGW does not fit OTP ${tree.version} (${fix.reason})`, { file, hint });
    }
    if (fixed !== text) changed.set(file, fixed);
    const state = fixed === text ? 'Already fixed' : context.dryRun ? 'Would fix' : 'Fixed';
    return `${state} ${fix.file}: ${fix.reason}`;
  });
  if (!context.dryRun) {
    for (const [file, text] of changed) writeAtomically(file, Buffer.from(text, 'latin1'), statSync(file).mode);
  }
  for (const line of report) note(context, line);
}
