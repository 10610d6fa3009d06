import { join } from 'node:path';
import type { Cache } from '../report/context.js';

/**
 * The parts of the cache. Each entry is one file or folder directly in its area, made atomically,
 * and its modification time says when it was last used.
 */
export const cacheAreas = ['sources', 'sysroots', 'probes', 'releases', 'steps', 'beams', 'digests'] as const;

export type CacheArea = (typeof cacheAreas)[number];

/** The folder `v1` is the format version of everything in it. */
export function cachePath(
  { root }: Cache,
  area: CacheArea | 'blobs' | 'ccache' | 'locks' | 'trees',
  ...names: string[]
): string {
  return join(root, 'v1', area, ...names);
}
