import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildRecord } from '../../build/release/record.js';
import { cachePath } from '../../system/cache/location.js';
import { listFolder } from '../../system/files/walk.js';
import type { Cache, Context } from '../../system/report/context.js';
import { execute } from '../../system/tasks/execute.js';
import { folderTask } from '../../system/tasks/stored.js';
import { copyResolved } from '../source/files.js';

/** What NIFs are compiled against, from the last `ship` for a host. */
export interface KeptHeaders {
  /** Laid out as a release is. */
  root: string;
  record: BuildRecord;
}

const headerFolders: RegExp = /^(erts-[^/]+|usr|lib\/erl_interface-[^/]+)$/;

function pathFor(cache: Cache, host: string): string {
  return cachePath(cache, 'sysroots', `otp-headers-${host}`);
}

export function keptHeaders(cache: Cache, host: string): KeptHeaders | undefined {
  const file = join(pathFor(cache, host), 'record.json');
  try {
    const record: BuildRecord | undefined = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
    return record?.format === 1 ? { root: pathFor(cache, host), record } : undefined;
  } catch {
    return undefined;
  }
}

/** Copies the part of a release that C code is built against. */
function copyHeaders(root: string, folder: string): void {
  const paths = ['', 'lib/'].flatMap((parent) => listFolder(join(root, parent)).map(({ name }) => parent + name));
  for (const path of paths.filter((each) => headerFolders.test(each))) {
    for (const part of ['include', 'lib']) copyResolved(join(root, path, part), join(folder, path, part));
  }
}

/** Keeps the part of a release that `env` needs, where that finds it by the host alone. */
export async function keepHeaders(root: string, record: BuildRecord, digest: string, context: Context): Promise<void> {
  const { host } = record.conf;
  if (host === undefined || !context.cache.reuse) return;
  const fill = async (folder: string): Promise<void> => {
    copyHeaders(root, folder);
    writeFileSync(join(folder, 'record.json'), JSON.stringify(record));
  };
  const read = (): KeptHeaders | undefined => keptHeaders(context.cache, host);
  const task = { id: `headers-${host}`, title: `Keep the headers for ${host}`, path: pathFor(context.cache, host) };
  const inputs = { 'the runtime': { value: digest } };
  await execute(folderTask({ ...task, kind: 'query', inputs, read, fill }), context);
}
