import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildRecord } from '../../build/plan/platform.js';
import { useFolderEntry } from '../../system/cache/folder-entry.js';
import { cachePath } from '../../system/cache/location.js';
import { listFolder } from '../../system/files/walk.js';
import type { RunOptions } from '../../system/report/context.js';
import { copyResolved } from '../source/files.js';

/** What NIFs are compiled against, from the last `ship` for a host. */
export interface KeptHeaders {
  /** Laid out as a release is. */
  root: string;
  record: BuildRecord;
}

const headerFolders: RegExp = /^(erts-[^/]+|usr|lib\/erl_interface-[^/]+)$/;

function pathFor(host: string): string {
  return cachePath('sysroots', `otp-headers-${host}`);
}

export function keptHeaders(host: string): KeptHeaders | undefined {
  const file = join(pathFor(host), 'record.json');
  try {
    const record: BuildRecord | undefined = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
    return record?.format === 1 ? { root: pathFor(host), record } : undefined;
  } catch {
    return undefined;
  }
}

/** `ship` throws its release away, so this keeps the part that `env` needs. */
export async function keepHeaders(root: string, record: BuildRecord, options: RunOptions): Promise<void> {
  const { host } = record.conf;
  if (host === undefined || options.cache === false) return;
  const fill = async (folder: string): Promise<void> => {
    const paths = ['', 'lib/'].flatMap((parent) => listFolder(join(root, parent)).map(({ name }) => parent + name));
    for (const path of paths.filter((each) => headerFolders.test(each))) {
      const parts = path.startsWith('lib/') ? ['include', 'lib'] : ['include'];
      for (const part of parts) copyResolved(join(root, path, part), join(folder, path, part));
    }
    writeFileSync(join(folder, 'record.json'), JSON.stringify(record));
  };
  const read = (): KeptHeaders | undefined => keptHeaders(host);
  await useFolderEntry({ path: pathFor(host), what: `the headers for ${host}`, read, fill, refresh: true }, options);
}
