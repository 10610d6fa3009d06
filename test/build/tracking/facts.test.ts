import { existsSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { edit, inTree, miniTree, moduleSays, powerpc } from '../../support/mini-otp.js';

const root = miniTree();
const facts = join(root, '.otp-cross/facts.json');
const isCurrent = async (...flags) => (await inTree(root, ['boot', '-a', ...flags])).stderr.includes('is up to date');

test.before(() => inTree(root, ['setup', '-a', ...powerpc]));

// Each test starts from a tree that the next boot will not list.
test.before.each(async () => {
  await sleep(50);
  assert.ok(await isCurrent());
  assert.ok(existsSync(facts));
});

test('a boot with nothing to do goes by the kept facts, and prints the same dry run as without them', async () => {
  const { ino } = statSync(facts);
  assert.ok(await isCurrent());
  assert.is(statSync(facts).ino, ino);
  const dryRuns = async () =>
    [
      (await inTree(root, ['boot', '-a', '--dry-run'])).all,
      (await inTree(root, ['configure', ...powerpc, '--dry-run'])).all,
    ].map((text) => text.split('\n').sort());
  const withFacts = await dryRuns();
  rmSync(facts);
  assert.equal(await dryRuns(), withFacts);
  assert.not.ok(existsSync(facts));
});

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

test('damaged facts are done without', async () => {
  const whole = readFileSync(facts, 'utf8');
  for (const damaged of ['', whole.slice(0, whole.length / 2), whole.replace('"format":1', '"format":2')]) {
    writeFileSync(facts, damaged);
    assert.ok(await isCurrent());
  }
});

test.run();
