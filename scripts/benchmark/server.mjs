import { fs, path } from 'zx';
import { startNginx } from './nginx.mjs';

/** Runs `work` with the environment of a remote cache that holds the steps of the cache at `root`. */
export async function withWarmServer(root, folder, work) {
  // A fresh checkout has these only once ./build has run.
  const { contextOf } = await import('../../dist/commands/resolve/context.js');
  const { pushEntries } = await import('../../dist/system/remote/entries.js');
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
