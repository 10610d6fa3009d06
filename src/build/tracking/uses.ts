import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { readVersioned } from '../../otp/managed.js';
import { writeAtomically } from '../../system/files/atomic.js';

/**
 * Lists the modules of a tree, as sources or compiled, that its compilation has read for the sake of another file: parse
 * transforms, behaviours and all that those call. It exists only while it covers all of boot's outputs.
 */
export const usesFile: string = '.otp-cross/uses.json';

export function readUses(root: string): string[] | undefined {
  return readVersioned<{ paths: string[] }>(join(root, usesFile)).paths;
}

/** Without `paths`, nothing is known any more. */
export function writeUses(root: string, paths: Iterable<string> | undefined): void {
  if (paths) writeAtomically(join(root, usesFile), JSON.stringify({ format: 1, paths: [...new Set(paths)].sort() }));
  else rmSync(join(root, usesFile), { force: true });
}
