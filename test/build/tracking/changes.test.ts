import { existsSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { edit, inTree, miniTree, moduleSays, powerpc } from '../../support/mini-otp.js';

const root = miniTree();
const isCurrent = async (...flags) => (await inTree(root, ['boot', '-a', ...flags])).stderr.includes('is up to date');

test.before(() => inTree(root, ['setup', '-a', ...powerpc]));

test.before.each(async () => assert.ok(await isCurrent()));

test('an edit that keeps the size and the time of a file is seen', async () => {
  const file = join(root, 'lib/mnesia/src/table.erl');
  const { atime, mtime } = statSync(file);
  edit(file, '{table,', '{chair,');
  utimesSync(file, atime, mtime);
  assert.not.ok(await isCurrent('--dry-run'));
  assert.not.ok(await isCurrent());
  assert.is(moduleSays(root), '{chair,1,[first]}');
});

test('so is a new source', async () => {
  writeFileSync(join(root, 'lib/mnesia/include/new.hrl'), '');
  assert.not.ok(await isCurrent());
});

test('a removed result is made again', async () => {
  for (const path of ['lib/mnesia/ebin/table.beam', 'Makefile']) {
    rmSync(join(root, path));
    assert.not.ok(await isCurrent());
    assert.ok(existsSync(join(root, path)));
  }
});

test.run();
