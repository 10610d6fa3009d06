// Ships the default OTP release for PowerPC as the README does, verifies its full release, and runs test/real on that.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { $, fs, os, path } from 'zx';
import { ownCache } from '../dist/commands/resolve/context.js';
import { managedPath } from '../dist/otp/managed.js';

process.chdir(path.join(import.meta.dirname, '..'));
const run = $({ stdio: ['ignore', 'inherit', 'inherit'] });
const tree = managedPath('ship-ppc', ownCache());
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-real-'));
const release = path.join(folder, 'otp');

// The tests take their software from Debian, so the mirror of the official releases is an empty one.
const mirror = createServer((_request, response) => response.writeHead(404).end()).listen(0, '127.0.0.1');
await once(mirror, 'listening');

try {
  await run`OTP_CROSS_RELEASES_URL=${`http://127.0.0.1:${mirror.address().port}`} ./build ship --target ppc --install-tools`;
  await run`./build release -a --otp ${tree} ${release}`;
  await run`./build verify --strict ${release}`;
  await run`OTP_CROSS_TEST_CACHE=${ownCache().root} OTP_CROSS_TEST_TREE=${tree} OTP_CROSS_TEST_RELEASE=${release} zx scripts/test.mjs --real`;
} catch (error) {
  process.exitCode = error.exitCode ?? 1;
} finally {
  mirror.close();
  fs.removeSync(folder);
}
