import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findTarget } from '../../src/target/find.js';
import { glibcSource, portableTarget } from '../../src/target/portability.js';
import { makeToolchain } from '../../src/toolchain/made/make.js';
import { quietContext } from '../support/context.js';

test('x86_64 and aarch64 take no old suite, and armhf is refused what only conda-forge has', () => {
  for (const name of ['x86_64', 'aarch64']) {
    const taken = ['2.17', '2.26', '2.28', '2.31', '2.34'].map(
      (version) => glibcSource(version, findTarget(name)).conda,
    );
    assert.equal(taken, ['2.17', '2.17', '2.28', '2.28', '2.28']);
  }
  assert.throws(() => portableTarget(findTarget('armhf'), { glibc: '2.28' }), /"2.28" cannot be supplied for armhf/);
  assert.throws(() => glibcSource('2.12'), /cannot be supplied/);
});

test('a package that the mirror has changed or lacks is refused, and nothing is kept', async () => {
  const server = createServer(({ url }, response) =>
    response.writeHead(url.includes('aarch64') ? 404 : 200).end('other'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.env.OTP_CROSS_CONDA_URL = `http://127.0.0.1:${server.address().port}/mirror/`;
  const refusal = (name) =>
    makeToolchain(portableTarget(findTarget(name), { glibc: '2.17' }), quietContext()).catch(({ message }) => message);
  try {
    assert.match(
      await refusal('x86_64'),
      /\/mirror\/noarch\/sysroot_linux-64-2\.17-.* does not have the SHA-256 69ab58/,
    );
    assert.match(await refusal('aarch64'), /sysroot_linux-aarch64-.*\.conda is not there/);
  } finally {
    server.close();
  }
  assert.equal(readdirSync(join(process.env.OTP_CROSS_CACHE, 'v1/sysroots')), []);
});

test.run();
