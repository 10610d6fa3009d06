import { statSync } from 'node:fs';
import { listFolder } from '../files/walk.js';
import type { Cache } from '../report/context.js';
import { peekEntry } from './entries.js';
import { cachePath } from './location.js';
import type { Inputs } from './snapshot.js';

export function changedInputs(before: Inputs, after: Inputs): string[] {
  return Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
}

/** Says why the cache has no snapshot for these inputs, from the nearest of those used most recently. */
export function explainMiss(cache: Cache, step: string, inputs: Inputs): string {
  const usedAt = (name: string): number =>
    statSync(cachePath(cache, 'steps', name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const [nearest] = listFolder(cachePath(cache, 'steps'))
    .map(({ name }) => name)
    .filter((name) => name.startsWith(`${step}-`))
    .sort((a, b) => usedAt(b) - usedAt(a))
    .slice(0, 20)
    .map((name) => peekEntry<{ inputs?: Inputs }>(cache, 'steps', name)?.inputs)
    .flatMap((other) => (other ? [changedInputs(other, inputs)] : []))
    .sort((a, b) => a.length - b.length);
  if (!nearest) return 'the cache has no whole entry for this step';
  return nearest.length === 0 ? 'its cache entry is damaged' : `the nearest entry differs in: ${nearest.join(', ')}`;
}
