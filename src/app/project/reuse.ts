import { isWithin } from '../../system/files/paths.js';
import { changesBetween, type Fingerprint, type Inputs } from '../../system/tasks/fingerprint.js';
import type { Originals } from './originals.js';

/** Which products of the last build still hold: none, those of its dependencies, or all. */
export type Reuse = 'nothing' | 'dependencies' | 'everything';

const files: string = 'its files';

export function originalInputs(originals: Originals): Inputs {
  // Merely looking at a repository rewrites its index.
  const entries = [...originals].filter(([path]) => !/\/\.git\/(.+\/)?index$/.test(path));
  return { [files]: { digests: entries.map(([path, { stamp }]) => [path, stamp]) } };
}

/**
 * Judges the changes since the last build. A dependency cannot see the project's modules or its git data, and the tools
 * track an edit to a module. Of any other change, we cannot tell what depends on it.
 */
export function reuseAfter(before: Fingerprint, after: Fingerprint, dependencies: string[]): Reuse {
  const changes = changesBetween(before, after);
  const [changed = [], then = {}, now = {}] = [changes.get(files), before[files], after[files]];
  const isModule = (path: string): boolean => /\.(erl|ex)$/.test(path);
  const isOwn = (path: string): boolean =>
    (isModule(path) || /\.(hrl|h?eex)$|\/\.git\//.test(path) || /^folder /.test(now[path] ?? then[path] ?? '')) &&
    !dependencies.some((folder) => isWithin(folder, path));
  if ([...changes.keys()].some((name) => name !== files) || !changed.every(isOwn)) return 'nothing';
  return changed.every((path) => isModule(path) && then[path] && now[path]) ? 'everything' : 'dependencies';
}
