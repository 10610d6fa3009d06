import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withApt } from '../../../src/system/debian/apt.js';
import { isUbuntu, ownSuite } from '../../../src/system/debian/repositories.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { createRepository } from './repository.js';

const suites = [ownSuite(), `${ownSuite()}-security`];
const top = scratch();
const server = createServer(({ url }, response) =>
  existsSync(join(top, url)) ? response.end(readFileSync(join(top, url))) : response.writeHead(404).end(),
).listen(0, '127.0.0.1');
await once(server, 'listening');
const base = `http://127.0.0.1:${server.address().port}`;

/** As Ubuntu has it: two archives with the same signed lists, each with the indexes of only its own CPUs. */
function twoArchives(distribution, entries) {
  const repository = createRepository();
  const key = join(repository.root, `${distribution}-archive-keyring.gpg`);
  cpSync(join(repository.root, 'key.gpg'), key);
  for (const [index, suite] of suites.entries()) {
    for (const architecture of ['amd64', 'arm64']) repository.addBinary(suite, `part${index}`, '1', architecture, {});
  }
  repository.publish();

  for (const [name, other] of [
    ['archive', 'arm64'],
    ['ports', 'amd64'],
  ]) {
    cpSync(repository.root, join(top, name), { recursive: true, filter: (path) => !path.endsWith(`binary-${other}`) });
  }
  writeFileSync(join(top, 'mirrors.txt'), `${base}/archive\n`);
  const lines = entries.flatMap((uri) => suites.map((suite) => `deb [signed-by=${key}] ${uri} ${suite} main\n`));
  writeFileSync(join(repository.root, 'etc/sources.list'), lines.join(''));
}

const found = (architecture) =>
  withApt('it', { architecture }, quietContext(), (apt) => Promise.all(['part0', 'part1'].map(apt.has))).catch(
    (error) => error.message,
  );

test.after(() => server.close());

test("Ubuntu's foreign CPUs come from the ports mirror, security fixes included, also behind a list of mirrors", async () => {
  process.env.OTP_CROSS_PORTS_URL = `${base}/ports`;
  for (const uri of [`${base}/archive`, `mirror+file:${top}/mirrors.txt`]) {
    twoArchives('ubuntu', [uri]);
    assert.equal(await found('arm64'), [true, true]);
  }
  assert.equal(await found('amd64'), [true, true]);
  assert.equal(await found('mipsel'), [false, false]);
});

test("a ports mirror among the machine's own sources is preferred", async () => {
  process.env.OTP_CROSS_PORTS_URL = `${base}/absent`;
  twoArchives('ubuntu', [`${base}/archive`, `${base}/ports`]);
  assert.equal(await found('arm64'), [true, true]);
});

// On Ubuntu every source is taken for Ubuntu's.
(isUbuntu({}) ? test.skip : test)("another distribution's missing index stays an error", async () => {
  process.env.OTP_CROSS_PORTS_URL = `${base}/ports`;
  twoArchives('debian', [`${base}/archive`]);
  assert.match(await found('arm64'), /could not fetch the package lists[\s\S]*404/);
});

test.run();
