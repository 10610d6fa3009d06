import { copyFileSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { extract } from 'tar';
import { formatSize } from '../../system/cache/limit.js';
import { cachePath } from '../../system/cache/location.js';
import { withScratchFolder } from '../../system/files/atomic.js';
import { digestOfFile } from '../../system/files/digest.js';
import { listFolder } from '../../system/files/walk.js';
import { withoutSecret } from '../../system/network/fetching.js';
import { download } from '../../system/network/http.js';
import { type Cache, type Context, note } from '../../system/report/context.js';
import { InputError, StepError } from '../../system/report/errors.js';
import { execute } from '../../system/tasks/execute.js';
import { folderTask, valueTask } from '../../system/tasks/stored.js';
import type { Task } from '../../system/tasks/task.js';
import { descriptionName } from './folder.js';
import { indexName, maxIndexBytes, type PublishedRuntime, parseIndex } from './index-file.js';

/** Where runtimes are published, and the public key that signs their index. */
export interface Publisher {
  /** Or a folder. */
  url: string;
  key: string;
}

/** In a fetched runtime's folder: what the index said of it. */
const entryName: string = 'entry.json';

export function isUrl(place: string): boolean {
  return /^https?:\/\//.test(place);
}

function placeOf({ url }: Publisher, name: string): string {
  return `${url.replace(/\/+$/, '')}/${name}`;
}

/** Gives `false` if there is no such file. */
async function copyFrom(place: string, file: string, limit: number, context: Context): Promise<boolean> {
  if (isUrl(place)) return download(place, file, context, { limit });
  if (!existsSync(place)) return false;
  if (statSync(place).size > limit)
    throw new StepError(`${place} is larger than ${limit} bytes`, { hint: 'copy it again from where it was built' });
  copyFileSync(place, file);
  return true;
}

/** The publisher's index, once its signature holds. Only `--offline` takes it from the cache. */
export function fetchIndex(publisher: Publisher, context: Context): Promise<PublishedRuntime[]> {
  const place = placeOf(publisher, indexName);
  const run = (own: Context): Promise<PublishedRuntime[]> =>
    withScratchFolder(async (work) => {
      const file = join(work, indexName);
      if (await copyFrom(place, file, maxIndexBytes, own))
        return parseIndex(readFileSync(file, 'utf8'), publisher.key, withoutSecret(place));
      throw new InputError(`there is no ${withoutSecret(place)}`, {
        hint: 'give the URL or the path of a folder that `otp-cross runtime build` wrote',
      });
    });
  const task = valueTask({
    title: 'Read the index of published runtimes',
    kind: 'query',
    id: 'runtimes',
    inputs: { 'the publisher': { value: [place, publisher.key] } },
    refresh: !(context.network.offline && isUrl(place)),
    run,
  });
  return execute(task, context);
}

/** Gives the folder in the cache that holds a runtime of the index. Nothing is unpacked before its digest is checked. */
export function fetchTask(publisher: Publisher, runtime: PublishedRuntime): Task<string> {
  const { file, bytes, sha256 } = runtime;
  const place = placeOf(publisher, encodeURIComponent(basename(file)));
  const fill = async (folder: string, context: Context): Promise<void> => {
    note(context, `Fetching the runtime ${file} (${formatSize(bytes)})`);
    const archive = join(folder, 'archive');
    const found = await copyFrom(place, archive, bytes, context);
    if (!found || digestOfFile(archive) !== sha256) {
      const cause = found ? 'does not have the SHA-256 that the signed index gives' : 'is in the index, but missing';
      throw new StepError(`${withoutSecret(place)} ${cause}`, { hint: 'its publisher must upload it again' });
    }
    extract({
      file: archive,
      cwd: folder,
      sync: true,
      strict: true,
      preserveOwner: false,
      chmod: true,
      processUmask: 0o22,
    });
    rmSync(archive);
    writeFileSync(join(folder, entryName), JSON.stringify(runtime));
  };
  return folderTask({
    title: `Fetch ${withoutSecret(place)}`,
    id: `published-${sha256}`,
    fill,
    read: (folder) =>
      [entryName, descriptionName, 'otp/releases'].every((name) => existsSync(join(folder, name))) ? folder : undefined,
  });
}

export function fetchedRuntimes(cache: Cache): PublishedRuntime[] {
  return listFolder(cachePath(cache, 'sysroots'))
    .map(({ name }) => cachePath(cache, 'sysroots', name, entryName))
    .filter((file) => existsSync(file))
    .map((file) => JSON.parse(readFileSync(file, 'utf8')));
}
