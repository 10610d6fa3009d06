import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function cacheRoot(): string {
  const { OTP_CROSS_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(OTP_CROSS_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'otp-cross'));
}

/**
 * The parts of the cache. Each entry is one file or folder directly in its area, made atomically,
 * and its modification time says when it was last used.
 */
export const cacheAreas = ['sources', 'sysroots', 'probes', 'releases', 'steps', 'beams', 'digests'] as const;

export type CacheArea = (typeof cacheAreas)[number];

/** The folder `v1` is the format version of everything in it. */
export function cachePath(area: CacheArea | 'blobs' | 'ccache' | 'locks' | 'trees', ...names: string[]): string {
  return join(cacheRoot(), 'v1', area, ...names);
}
