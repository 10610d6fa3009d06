import { Argument, type Command } from 'commander';
import { cacheUsage, clearCache, pruneCache } from '../../commands/cache.js';
import { cacheRoot, ownCache } from '../../commands/resolve/context.js';
import { formatSize, parseSize } from '../../system/cache/limit.js';
import { addFlags, type Flags } from '../flags/shared.js';
import { formatTable, printResult } from '../output/report.js';

type CacheFlags = Flags & { limit?: string };

function printFreed(flags: CacheFlags, freed: number): void {
  printResult(flags, { ok: true, freed }, [`Freed ${formatSize(freed)}`]);
}

function list(flags: CacheFlags): void {
  const [areas, limit] = [cacheUsage(), ownCache().limit()];
  const bytes = areas.reduce((sum, area) => sum + area.bytes, 0);
  const rows = areas.map((each) => [each.area, String(each.entries), formatSize(each.bytes)]);
  printResult(flags, { ok: true, path: cacheRoot(), bytes, limit, areas }, [
    ...formatTable([['area', 'entries', 'size'], ...rows]),
    `${formatSize(bytes)} of ${formatSize(limit)} in ${cacheRoot()}`,
  ]);
}

const actions: Record<string, (flags: CacheFlags) => void> = {
  list,
  prune: (flags: CacheFlags): void =>
    printFreed(flags, pruneCache(flags.limit ? parseSize(flags.limit, '--limit') : undefined)),
  clear: (flags: CacheFlags): void => printFreed(flags, clearCache()),
  path: (flags: CacheFlags): void => printResult(flags, { ok: true, path: cacheRoot() }, [cacheRoot()]),
};

export function define(command: Command): void {
  addFlags(command, 'json')
    .addArgument(new Argument('[action]').choices(Object.keys(actions)).default('list'))
    .option('--limit <size>', 'prune to this size, such as 5G (default: $OTP_CROSS_CACHE_LIMIT, or 20G)')
    .action((action: string, flags: CacheFlags) => actions[action]?.(flags));
}
