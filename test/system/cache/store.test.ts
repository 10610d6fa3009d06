import { existsSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ownCache } from '../../../src/commands/resolve/context.js';
import { readEntry, writeEntry } from '../../../src/system/cache/entries.js';
import { parseSize } from '../../../src/system/cache/limit.js';
import { cachePath } from '../../../src/system/cache/location.js';
import { pruneCache } from '../../../src/system/cache/prune.js';
import { relocate } from '../../../src/system/cache/relocate.js';
import { findSnapshot, restoreSnapshot, saveSnapshot } from '../../../src/system/cache/snapshot.js';
import { cli, scratch } from '../../support/cli.js';

test('relocation changes the paths under a tree, and no others', () => {
  const text = 'A=/b/otp -I/b/otp/x "/b/otp" p:/b/otp:q /b/otp2 /a/b/otp $(TOP)/b/otp';
  assert.is(relocate(text, '/b/otp', '/$&'), 'A=/$& -I/$&/x "/$&" p:/$&:q /b/otp2 /a/b/otp $(TOP)/b/otp');
  const folder = fc.stringMatching(/^(\/[a-z][\w.+@-]{0,6}){2,4}$/);
  const property = fc.property(
    folder,
    folder,
    (from, to) => relocate(`x = -L${from}/lib\n`, from, to) === `x = -L${to}/lib\n`,
  );
  fc.assert(property, { seed: 1 });
});

test('an entry that is cut short or changed anywhere reads as missing', () => {
  writeEntry(ownCache(), 'digests', 'key', { digest: 'value' });
  const whole = readFileSync(cachePath(ownCache(), 'digests', 'key'), 'utf8');
  assert.equal(readEntry(ownCache(), 'digests', 'key'), { digest: 'value' });
  for (let at = 0; at < whole.length; at++) {
    for (const damaged of [whole.slice(0, at), `${whole.slice(0, at)}~${whole.slice(at + 1)}`]) {
      writeFileSync(cachePath(ownCache(), 'digests', 'key'), damaged);
      assert.is(readEntry(ownCache(), 'digests', 'key'), undefined);
    }
  }
});

test('a snapshot keeps modes and the order of times, and leaves binary files alone', () => {
  const [from, to] = [scratch({ script: '#!/bin/sh\n' }), scratch()];
  writeFileSync(join(from, 'program'), `\0 ${from}`);
  utimesSync(join(from, 'program'), 5, 5);
  saveSnapshot(ownCache(), 'boot-1', from, ['script', 'program']);
  restoreSnapshot(ownCache(), findSnapshot(ownCache(), 'boot-1'), to);
  assert.is(statSync(join(to, 'script')).mode & 0o777, 0o755);
  assert.ok(statSync(join(to, 'program')).mtimeMs < statSync(join(to, 'script')).mtimeMs);
  assert.is(readFileSync(join(to, 'program'), 'utf8'), `\0 ${from}`);
  assert.is(findSnapshot(ownCache(), 'boot-2'), undefined);
});

test('pruning takes the least recently used, with its blobs, and what a killed build left', () => {
  const root = scratch({ old: 'o'.repeat(100_000), recent: 'r'.repeat(100_000) });
  for (const name of ['old', 'recent']) saveSnapshot(ownCache(), name, root, [name]);
  const partial = cachePath(ownCache(), 'steps', '.otp-cross-partial-1');
  writeFileSync(partial, '');
  for (const path of [partial, cachePath(ownCache(), 'steps', 'old')]) utimesSync(path, 5, 5);
  assert.ok(pruneCache(ownCache(), 150_000) > 100_000);
  assert.equal(
    ['old', 'recent'].map((name) => Boolean(findSnapshot(ownCache(), name))),
    [false, true],
  );
  assert.not.ok(existsSync(partial));
});

test('sizes', () => {
  assert.equal(
    ['20G', '1.5 GiB', '500mb', '7'].map((text) => parseSize(text, 'x') / 2 ** 20),
    [20480, 1536, 500, 7 / 2 ** 20],
  );
  assert.throws(() => parseSize('lots', 'x'), /not a size/);
});

test("cache clear empties the cache but leaves the user's files in its folder", async () => {
  const bytes = async () => JSON.parse((await cli(['cache', 'list', '--json'])).stdout).bytes;
  const { stdout: path } = await cli(['cache', 'path']);
  writeFileSync(join(path, 'mine'), '');
  assert.ok((await bytes()) > 100_000);
  await cli(['cache', 'clear']);
  assert.is(await bytes(), 0);
  assert.ok(existsSync(join(path, 'mine')));
});

test.run();
