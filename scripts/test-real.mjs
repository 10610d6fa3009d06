// Ships the default OTP release for PowerPC as the README does, and for x86_64, and runs test/real on their full releases.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { $, fs, os, path } from 'zx';
import { ownCache } from '../dist/commands/resolve/context.js';
import { managedPath } from '../dist/otp/managed.js';

process.chdir(path.join(import.meta.dirname, '..'));
const run = $({ stdio: ['ignore', 'inherit', 'inherit'] });
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-real-'));
// Some tests use the releases under another account.
fs.chmodSync(folder, 0o755);

// The tests take their software from Debian, so the mirror of the official releases is an empty one.
const mirror = createServer((_request, response) => response.writeHead(404).end()).listen(0, '127.0.0.1');
await once(mirror, 'listening');

/** Ships a target, and gives its work tree and its full release. */
async function build(target) {
  const [tree, release] = [managedPath(`ship-${target}`, ownCache()), path.join(folder, target)];
  await run`OTP_CROSS_RELEASES_URL=${`http://127.0.0.1:${mirror.address().port}`} ./build ship --target ${target} --install-tools`;
  await run`./build release -a --otp ${tree} ${release}`;
  return { tree, release };
}

try {
  const { tree, release } = await build('ppc');
  await run`./build verify --strict ${release}`;
  const env = {
    OTP_CROSS_TEST_CACHE: ownCache().root,
    OTP_CROSS_TEST_TREE: tree,
    OTP_CROSS_TEST_RELEASE: release,
    OTP_CROSS_TEST_NATIVE_RELEASE: (await build('x86_64')).release,
  };
  await run({ env: { ...process.env, ...env } })`zx scripts/test.mjs --real`;
} catch (error) {
  process.exitCode = error.exitCode ?? 1;
} finally {
  mirror.close();
  fs.removeSync(folder);
}
