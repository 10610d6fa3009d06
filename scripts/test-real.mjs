// Ships real OTP: Debian's source for x86_64, and a tarball of the official form for PowerPC and Windows. Then it
// publishes the three runtimes, and runs test/real on them and on their full releases.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { $, fs, os, path } from 'zx';
import { ownCache } from '../dist/commands/resolve/context.js';
import { managedPath } from '../dist/otp/managed.js';
import { debianSuites, newestRelease } from '../dist/otp/releases.js';

process.chdir(path.join(import.meta.dirname, '..'));
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'otp-cross-real-'));
// Some tests use the releases under another account.
fs.chmodSync(folder, 0o755);
const [releases, runtimes, key] = ['mirror', 'runtimes', 'key'].map((name) => path.join(folder, name));

// The tests take their software from Debian, so the mirror of the official releases has only what is made from that.
const mirror = createServer(({ url }, response) => {
  const file = path.join(releases, path.join('/', url));
  if (fs.statSync(file, { throwIfNoEntry: false })?.isFile()) fs.createReadStream(file).pipe(response);
  else response.writeHead(404).end();
}).listen(0, '127.0.0.1');
await once(mirror, 'listening');
const run = $({
  stdio: ['ignore', 'inherit', 'inherit'],
  env: { ...process.env, OTP_CROSS_RELEASES_URL: `http://127.0.0.1:${mirror.address().port}` },
});

/** Ships and publishes a target, and gives its work tree and its full release. */
async function build(target, source) {
  const [tree, release] = [managedPath(`ship-${target}`, ownCache()), path.join(folder, target)];
  await run`./build ship --target ${target} --otp ${source} --install-tools`;
  await run`./build release -a --otp ${tree} ${release}`;
  const publish = ['runtime', 'build', '--target', target, '--otp', source, '--out', runtimes, '--key', key];
  const { stderr } = await run({ stdio: 'pipe' })`./build ${publish} --install-tools`;
  // That has a tree of its own, into which the cache must restore what was just built.
  assert.doesNotMatch(stderr, /^(Configure for|Build the emulator)/m);
  return { tree, release };
}

try {
  const publicKey = (await $`./build runtime keygen ${key}`).valueOf();
  const native = await build('x86_64', `debian:${debianSuites[newestRelease]}`);
  const version = (await $`zx scripts/official-tarball.mjs ${native.tree} ${releases}`).valueOf();
  const { tree, release } = await build('ppc', version);
  await run`./build verify --strict ${release}`;
  const env = {
    OTP_CROSS_TEST_CACHE: ownCache().root,
    OTP_CROSS_TEST_TREE: tree,
    OTP_CROSS_TEST_RELEASE: release,
    OTP_CROSS_TEST_NATIVE_RELEASE: native.release,
    OTP_CROSS_TEST_WINDOWS_RELEASE: (await build('win64', version)).release,
    OTP_CROSS_TEST_RUNTIMES: runtimes,
    OTP_CROSS_TEST_RUNTIMES_KEY: publicKey,
  };
  await run({ env: { ...process.env, ...env } })`zx scripts/test.mjs --real`;
} catch (error) {
  if (error.exitCode === undefined) console.error(error);
  process.exitCode = error.exitCode ?? 1;
} finally {
  mirror.close();
  fs.removeSync(folder);
}
