import * as records from '../build/release/record.js';
import * as pruning from '../system/cache/prune.js';
import * as usage from '../system/cache/usage.js';
import { ownCache } from './resolve/context.js';

/** What each area of the cache holds. */
export function cacheUsage(): usage.AreaUsage[] {
  return usage.cacheUsage(ownCache());
}

/** Removes the least recently used entries until the cache fits the limit, and gives the bytes freed. */
export function pruneCache(limit?: number): number {
  return pruning.pruneCache(ownCache(), limit);
}

/** Removes every entry, and gives the bytes freed. */
export function clearCache(): number {
  return pruning.clearCache(ownCache());
}

/** How a release was built, if it was built with this cache. */
export function findBuildRecord(release: string): records.BuildRecord | undefined {
  return records.findBuildRecord(ownCache(), release);
}
