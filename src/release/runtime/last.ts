import { existsSync } from 'node:fs';
import type { BuildRecord } from '../../build/release/record.js';
import { readEntry, writeEntry } from '../../system/cache/entries.js';
import { namesSecret } from '../../system/exec/command.js';
import type { Cache } from '../../system/report/context.js';
import type { Runtime } from './runtime.js';

/** The runtime of the last `ship` for a host, against which `env` compiles NIFs. */
export interface LastRuntime {
  root: string;
  record: BuildRecord;
}

export function rememberRuntime({ root, provenance: { record } }: Runtime, cache: Cache): void {
  if (!record?.conf.host || !cache.reuse) return;
  const exports = Object.fromEntries(Object.entries(record.conf.exports).filter(([name]) => !namesSecret(name)));
  const last: LastRuntime = { root, record: { ...record, conf: { ...record.conf, exports } } };
  writeEntry(cache, 'digests', `runtime-${record.conf.host}`, last);
}

/** Nothing once the cache has dropped its files. */
export function lastRuntime(cache: Cache, host: string): LastRuntime | undefined {
  const last = readEntry<LastRuntime>(cache, 'digests', `runtime-${host}`);
  return last && existsSync(last.root) ? last : undefined;
}
