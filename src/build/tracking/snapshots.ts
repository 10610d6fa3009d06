import type { Inputs, Snapshot } from '../../system/cache/snapshot.js';
import { findSnapshot, saveSnapshot, snapshotKey } from '../../system/cache/snapshot.js';
import type { Context } from '../../system/report/context.js';
import { note } from '../../system/report/context.js';

/** The cached result of a step under the first of `keys` that has one. The remote cache is asked for the very first. */
export async function obtainSnapshot(step: string, keys: Inputs[], context: Context): Promise<Snapshot | undefined> {
  const { cache } = context;
  const find = (): Snapshot | undefined => {
    for (const inputs of keys) {
      const snapshot = findSnapshot(cache, snapshotKey(step, inputs));
      if (snapshot) return snapshot;
    }
    return undefined;
  };
  const local = find();
  if (local || !context.network.remote || !keys[0]) return local;
  const { pullEntries } = await import('../../system/remote/entries.js');
  return (await pullEntries(snapshotKey(step, keys[0]), `the result of ${step}`, context)) ? find() : undefined;
}

/** Caches the files that a step made. A cache that cannot take them fails no build. */
export async function keepSnapshot(
  step: string,
  inputs: Inputs,
  root: string,
  paths: string[],
  context: Context,
): Promise<void> {
  const key = snapshotKey(step, inputs);
  try {
    saveSnapshot(context.cache, key, root, paths);
    if (context.network.remote)
      await (await import('../../system/remote/entries.js')).pushEntries(key, 'steps', [key], context);
    (await import('../../system/cache/prune.js')).pruneCache(context.cache);
  } catch (error) {
    context.signal.throwIfAborted();
    note(context, `warning: the result of ${step} could not be cached: ${(error as Error).message}`);
  }
}
