import { readVersioned } from '../../otp/managed.js';
import type { Inputs } from '../../system/cache/snapshot.js';
import { snapshotKey } from '../../system/cache/snapshot.js';
import { writeAtomically } from '../../system/files/atomic.js';
import type { Session } from './session.js';
import { inventoryOf } from './session.js';
import { workPath } from './state.js';

interface Built {
  /** Of the inputs that these sources were part of. */
  key: string;
  sources: Record<string, string>;
}

/** Notes the sources that boot starts from, so that the next one can tell which were edited. */
export function recordSources(root: string, sources: Map<string, string>, inputs: Inputs): void {
  const built: Built = { key: snapshotKey('boot', inputs), sources: Object.fromEntries(sources) };
  writeAtomically(workPath(root, 'built.json'), JSON.stringify({ format: 1, ...built }));
}

/** The sources that differ from those of the boot for `before`, each with its digest then; that of a new file is empty. */
export function editsSince(session: Session, before: Inputs): Map<string, string> | undefined {
  const { key, sources: then = {} } = readVersioned<Built>(workPath(session.tree.root, 'built.json'));
  if (key !== snapshotKey('boot', before)) return undefined;
  const { sources } = inventoryOf(session);
  const paths = [...new Set([...sources.keys(), ...Object.keys(then)])];
  return new Map(paths.filter((path) => sources.get(path) !== then[path]).map((path) => [path, then[path] ?? '']));
}
