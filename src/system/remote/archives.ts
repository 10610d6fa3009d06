import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create, extract } from 'tar';
import { formatSize } from '../cache/limit.js';
import { cachePath } from '../cache/location.js';
import { partialPath } from '../files/atomic.js';
import { digestOf, digestOfFile } from '../files/digest.js';
import type { Context, Remote } from '../report/context.js';
import { note } from '../report/context.js';
import { errorCode } from '../report/errors.js';
import { decodePointer, encodePointer } from './pointer.js';
import { getFile, putFile } from './transfer.js';

/** Runs `work` unless the remote cache has failed. Its first fault is a warning, and the work goes on without it. */
async function withRemote(
  context: Context,
  work: (remote: Remote, scratch: string) => Promise<boolean>,
): Promise<boolean> {
  const { remote } = context.network;
  if (!remote || remote.failed) return false;
  // In the cache, so that what arrives can be moved into place.
  const scratch = partialPath(cachePath(context.cache, 'steps', 'remote'));
  try {
    mkdirSync(scratch, { recursive: true });
    return await work(remote, scratch);
  } catch (error) {
    context.signal.throwIfAborted();
    const cause = (error as Error).message || errorCode(error);
    if (!remote.failed) note(context, `warning: going on without the remote cache ${remote.url}: ${cause}`);
    remote.failed = true;
    return false;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function pointerPath(key: string): string {
  return `ac/${digestOf(`otp-cross 1 ${key}`)}`;
}

/** Takes only files and folders that lie inside `folder`, and no more than `limit` bytes. */
function unpack(archive: string, folder: string, limit: number): void {
  let room = limit;
  let fault: string | undefined;
  const filter = (path: string, entry: { size: number; type?: string }): boolean => {
    room -= entry.size;
    if (room < 0) fault ??= 'an entry is larger than the cache may be';
    if (/^\/|(^|\/)\.\.(\/|$)/.test(path) || !/^(File|Directory)$/.test(entry.type ?? '')) {
      fault ??= `an entry holds ${JSON.stringify(path)}, which is not a file of the cache`;
    }
    return fault === undefined;
  };
  mkdirSync(folder);
  extract({ file: archive, cwd: folder, sync: true, strict: true, preserveOwner: false, noMtime: true, filter });
  if (fault) throw new Error(fault);
}

/** Fetches and unpacks the archive for `key`, if the server has one. `adopt` takes its files, or throws if they are wrong. */
export function pullArchive(
  key: string,
  what: string,
  context: Context,
  adopt: (folder: string) => void | Promise<void>,
): Promise<boolean> {
  return withRemote(context, async (remote, scratch) => {
    const [small, archive, folder] = [join(scratch, 'pointer'), join(scratch, 'archive'), join(scratch, 'files')];
    if (!(await getFile(remote, pointerPath(key), small, 65_536, context))) return false;
    const pointer = decodePointer(readFileSync(small));
    if (!pointer || pointer.bytes > context.cache.limit()) throw new Error('its answer is not an entry of otp-cross');
    if (!(await getFile(remote, `cas/${pointer.sha256}`, archive, pointer.bytes, context))) return false;
    if (digestOfFile(archive) !== pointer.sha256) throw new Error(`cas/${pointer.sha256} does not have that SHA-256`);
    unpack(archive, folder, context.cache.limit());
    await adopt(folder);
    note(context, `Fetched ${what} from the remote cache (${formatSize(pointer.bytes)})`);
    return true;
  });
}

/** Stores `paths` of `folder` for `key`. The pointer goes last, so that no reader meets half an entry. */
export async function pushArchive(key: string, folder: string, paths: string[], context: Context): Promise<void> {
  if (context.network.remote?.readOnly) return;
  await withRemote(context, async (remote, scratch) => {
    const [small, archive] = [join(scratch, 'pointer'), join(scratch, 'archive')];
    await create({ file: archive, cwd: folder, portable: true, follow: true, gzip: { level: 1 } }, paths);
    const pointer = { sha256: digestOfFile(archive), bytes: statSync(archive).size };
    writeFileSync(small, encodePointer(pointer));
    await putFile(remote, `cas/${pointer.sha256}`, archive, context);
    await putFile(remote, pointerPath(key), small, context);
    return true;
  });
}
