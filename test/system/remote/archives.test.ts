import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startNginx } from '../../../scripts/benchmark/nginx.mjs';
import { storeFile } from '../../../src/system/cache/blobs.js';
import { writeEntry } from '../../../src/system/cache/entries.js';
import { findSnapshot, restoreSnapshot } from '../../../src/system/cache/snapshot.js';
import { digestOf } from '../../../src/system/files/digest.js';
import { walk } from '../../../src/system/files/walk.js';
import { pullEntries } from '../../../src/system/remote/entries.js';
import { decodePointer, encodePointer } from '../../../src/system/remote/pointer.js';
import { execute } from '../../../src/system/tasks/execute.js';
import { libraryTask } from '../../../src/toolchain/library/build.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { freePort } from '../../support/port.js';

function machine(url, lines = [], authorization = '') {
  const context = quietContext({}, lines);
  const remote = { url, authorization, readOnly: false };
  return { ...context, cache: { ...context.cache, root: scratch() }, network: { offline: false, remote } };
}

/** Pulls twice, and gives the one warning. Nothing may have reached the cache. */
async function warningFrom(url) {
  const lines = [];
  const context = machine(url, lines);
  for (const key of ['one', 'two']) assert.is(await pullEntries(key, key, context), false);
  assert.equal([lines.length, walk(context.cache.root).filter(({ kind }) => kind !== 'folder')], [1, []]);
  return lines[0];
}

async function warningFor(respond) {
  const server = createServer(respond).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    return await warningFrom(`http://127.0.0.1:${server.address().port}`);
  } finally {
    server.closeAllConnections();
    server.close();
  }
}

function serving(folder, ...tarArgs) {
  const archive = Buffer.from(
    execaSync('tar', ['-czP', ...tarArgs], { cwd: folder, encoding: 'buffer', stripFinalNewline: false }).stdout,
  );
  const pointer = encodePointer({ sha256: digestOf(archive), bytes: archive.length });
  return (request, response) => response.end(request.url.startsWith('/ac/') ? pointer : archive);
}

test('a pointer reads back, also with more fields around it', () => {
  const pointers = fc.record({ sha256: fc.string().map(digestOf), bytes: fc.integer({ min: 1, max: 2 ** 40 }) });
  const readsBack = (pointer) => {
    const message = Buffer.concat([encodePointer(pointer), Buffer.from('4a030a0178', 'hex')]);
    assert.equal(decodePointer(message), { ...pointer });
  };
  fc.assert(fc.property(pointers, readsBack), { seed: 1 });
});

test('a server that is down, slow or something else costs one warning', async () => {
  assert.match(await warningFrom(`http://127.0.0.1:${await freePort()}`), 'ECONNREFUSED');
  assert.match(await warningFor((_request, response) => response.write('a')), 'a transfer took over');
  assert.match(await warningFor((_request, response) => response.end('<html>')), 'not an entry of otp-cross');
  assert.match(await warningFor((_request, response) => response.end('a'.repeat(1e6))), 'more than it should');
  assert.match(
    await warningFor((_request, response) => response.writeHead(302, { location: '/' }).end()),
    'status 302',
  );
});

test('an archive is unpacked nowhere but in its place, and only if all of it is sound', async () => {
  const blob = `blobs/aa/${'a'.repeat(64)}`;
  const [folder, outside] = [scratch({ 'steps/a': '', 'sysroots/a': '', [blob]: 'other content' }), scratch()];
  symlinkSync(outside, join(folder, 'link'));
  for (const args of [
    ['--transform', `s,^steps,${outside},`, 'steps/a'],
    ['--transform', 's,^steps,../../../../..,', 'steps/a'],
    ['--transform', 's,^steps,link,', 'link', 'steps/a'],
  ]) {
    assert.match(await warningFor(serving(folder, ...args)), 'not a file of the cache');
  }
  assert.equal(readdirSync(outside), []);
  for (const path of ['sysroots/a', blob]) assert.match(await warningFor(serving(folder, 'steps/a', path)), 'damaged');
});

test('a snapshot writes nothing outside its tree', () => {
  const { cache } = machine('');
  const [outside, root] = [scratch(), scratch()];
  const blob = storeFile(cache, join(scratch({ a: 'a' }), 'a'));
  const found = (...items) => {
    writeEntry(cache, 'steps', 'boot-key', { step: 'boot', root, items, blobs: [] });
    return findSnapshot(cache, 'boot-key');
  };
  for (const path of ['../a', '/a', 'a/../../a', '']) assert.is(found({ path, blob }), undefined, path);
  assert.is(found({ path: 'link', target: outside }, { path: 'link/a', blob }), undefined);
  assert.is(found({ path: 'a', blob: '../../a' }), undefined);
  symlinkSync(outside, join(root, 'earlier'));
  assert.throws(
    () => restoreSnapshot(cache, found({ path: 'earlier/a', blob, mode: 0o644, rank: 0 }), root),
    /is a link/,
  );
  assert.not.ok(existsSync(join(outside, 'a')));
});

test('a library that one machine has built reaches another', async () => {
  const server = await startNginx(scratch(), 't');
  const source = { folder: scratch({ 'libz.a': 'zlib' }), sha256: '1' };
  const work = ({ destination }) => [{ file: 'install', args: ['-D', 'libz.a', `${destination}/usr/libz.a`] }];
  const recipe = { name: 'zlib', machine: 'ppc', inputs: {}, tools: [], env: () => ({}), work, shared: true };
  const build = async () => {
    const lines = [];
    const folder = await execute(libraryTask(recipe, [source]), machine(server.url, lines, 'Bearer t'));
    return [lines.some((line) => line.startsWith('Building zlib')), readFileSync(join(folder, 'usr/libz.a'), 'utf8')];
  };
  try {
    assert.equal(
      [await build(), await build()],
      [
        [true, 'zlib'],
        [false, 'zlib'],
      ],
    );
  } finally {
    await server.stop();
  }
});

test.run();
