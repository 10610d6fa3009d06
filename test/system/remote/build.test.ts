import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startNginx } from '../../../scripts/benchmark/nginx.mjs';
import { walk } from '../../../src/system/files/walk.js';
import { cli, scratch } from '../../support/cli.js';
import { emulatorSays, inTree, miniTree, powerpc } from '../../support/mini-otp.js';

const token = 'secret-of-the-test';
let server = { url: '', folder: '', stop: async () => {} };
test.before(async () => {
  server = await startNginx(scratch(), token);
});
test.after(() => server.stop());

/** Builds on a machine with an empty cache. */
async function newMachine(more = {}, args = []) {
  const [root, cache] = [miniTree(), scratch()];
  const env = { OTP_CROSS_CACHE: cache, OTP_CROSS_REMOTE_CACHE: server.url, ...more };
  const { stdout, stderr } = await inTree(root, ['all', '-a', ...powerpc, ...args, '--json', '--verbose'], { env });
  assert.match(emulatorSays(root), 'hello world');
  const steps = JSON.parse(stdout).steps.map(({ title }) => title);
  return { root, cache, stderr, steps, warnings: stderr.match(/^warning: .*remote.*/gm) ?? [] };
}

const stored = () => walk(server.folder).length;

test('a refused upload costs one warning, and a read-only machine tries none', async () => {
  assert.match((await newMachine()).warnings.join('\n'), /^[^\n]*401 on writing; check OTP_CROSS_REMOTE_CACHE_TOKEN$/);
  const reader = await newMachine({ OTP_CROSS_REMOTE_CACHE_TOKEN: token, OTP_CROSS_REMOTE_CACHE_READ_ONLY: '1' });
  assert.equal([reader.warnings, stored()], [[], 0]);
});

test('a new machine builds nothing that another has, and the token is kept nowhere', async () => {
  const first = await newMachine({ OTP_CROSS_REMOTE_CACHE_TOKEN: token });
  const files = [first.root, first.cache].flatMap((top) =>
    walk(top).flatMap(({ path, kind }) => (kind === 'file' ? join(top, path) : [])),
  );
  assert.equal(
    files.filter((file) => readFileSync(file).includes(token)),
    [],
  );
  assert.not.match(first.stderr, token);

  const { steps, warnings } = await newMachine();
  assert.equal([steps.filter((title) => !title.includes('from the cache')), warnings], [[], []]);
});

test('another conf takes the bootstrap and the modules', async () => {
  const { steps, stderr } = await newMachine({ OTP_CROSS_REMOTE_CACHE_READ_ONLY: '1' }, ['CFLAGS=-O1']);
  assert.ok(steps.includes('Restore the bootstrap from the cache'), steps.join());
  assert.match(stderr, 'Erlang: 3 files from the cache, 0 compiled');
});

test('a server with damaged files costs one warning and a local build', async () => {
  for (const name of readdirSync(join(server.folder, 'cas')))
    writeFileSync(join(server.folder, 'cas', name), 'damaged');
  const { warnings, steps } = await newMachine();
  assert.match(warnings.join('\n'), /^[^\n]*does not have that SHA-256$/);
  assert.ok(steps.includes('Build the emulator'));
});

test('a setting that cannot be meant is refused', async () => {
  for (const [name, value] of [
    ['', 'cache.example'],
    ['', 'ftp://cache.example'],
    ['_READ_ONLY', 'maybe'],
  ]) {
    const env = { OTP_CROSS_REMOTE_CACHE: server.url, [`OTP_CROSS_REMOTE_CACHE${name}`]: value };
    const { exitCode, stderr } = await cli(['boot'], { cwd: miniTree(), env });
    assert.is(exitCode, 2);
    assert.match(stderr, `error: OTP_CROSS_REMOTE_CACHE${name} `);
  }
});

test.run();
