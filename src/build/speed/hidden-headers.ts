// ccache knows which headers a file included, but not where the compiler looked first. It would miss a new header that
// hides one of those, so it also hashes a list of all that could.

import { existsSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { writeAtomically } from '../../system/files/atomic.js';
import { walk } from '../../system/files/walk.js';
import { inventoryOf, requestOf, type Session } from '../tracking/session.js';
import { workPath } from '../tracking/state.js';

export function headerListPath(root: string): string {
  return workPath(root, 'header-list');
}

/** All of the tree's headers, as its makefiles choose where to look, and those of the system that share a name. */
function listHeaders(sources: string[], includePath: string[]): string[] {
  const own = sources.filter((path) => /\.h(pp)?$/.test(path));
  const places = new Map(own.map((path) => [basename(path), ['the tree']]));
  for (const folder of includePath) {
    for (const { path, kind } of walk(folder)) {
      if (kind !== 'folder') places.set(path, [...(places.get(path) ?? []), folder]);
    }
  }
  const shared = [...places].filter(([, folders]) => folders.length > 1);
  return [...own, ...shared.map(([name, folders]) => `${name}: ${folders.join(', ')}`)];
}

/** Writes the list, unless the last whole build has. The edits that need no whole build add no header. */
export function ensureHeaderList(session: Session): void {
  const file = headerListPath(session.tree.root);
  if (existsSync(file)) return;
  const { includePath } = requestOf(session).toolchain;
  writeAtomically(file, listHeaders([...inventoryOf(session).sources.keys()], includePath).join('\n'));
}

export function forgetHeaderList(root: string): void {
  rmSync(headerListPath(root), { force: true });
}
