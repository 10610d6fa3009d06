import { fs, path } from 'zx';
import { contextOf } from '../../dist/commands/resolve/context.js';
import { pushEntries } from '../../dist/system/remote/entries.js';
import { startNginx } from './nginx.mjs';

/** Runs `work` with the environment of a remote cache that holds the steps of the cache at `root`. */
export async function withWarmServer(root, folder, work) {
  fs.emptyDirSync(folder);
  const { url, stop } = await startNginx(folder, 'benchmark');
  try {
    const own = contextOf();
    const remote = { url, authorization: 'Bearer benchmark', readOnly: false };
    const context = { ...own, cache: { ...own.cache, root }, network: { offline: false, remote } };
    for (const key of fs.readdirSync(path.join(root, 'v1/steps'))) await pushEntries(key, 'steps', [key], context);
    return await work({ OTP_CROSS_REMOTE_CACHE: url, OTP_CROSS_REMOTE_CACHE_READ_ONLY: '1' });
  } finally {
    await stop();
  }
}
