import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { installRelease } from '../../../src/commands/install.js';
import { checkPrefix } from '../../../src/release/layout/prefix.js';
import { readRelease } from '../../../src/release/layout/read.js';
import { InputError } from '../../../src/system/report/errors.js';
import { fingerprint, quiet, shapedRelease } from '../../release/fixtures.js';
import { cli, scratch } from '../../support/cli.js';

test("install takes Install's own flags, and can be repeated", async () => {
  const root = shapedRelease();
  assert.is(readRelease(root).installed, false);
  for (const [flags, boot] of [
    [['-sasl'], 'sasl'],
    [[], 'clean'],
  ]) {
    const { stdout } = await cli(['install', root, '--prefix', `/opt//${boot}/`, '--json', ...flags]);
    assert.is(JSON.parse(stdout).prefix, `/opt/${boot}`);
    assert.is(execaSync(join(root, 'bin/erl')).stdout, `/opt/${boot}`);
    assert.is(readFileSync(join(root, 'bin/start.boot'), 'utf8'), boot);
  }
  assert.is(readRelease(root).installed, true);
});

test('a dry run prints the command and changes nothing', async () => {
  const root = shapedRelease();
  const before = fingerprint(root);
  const { stdout } = await cli(['install', root, '--prefix=/opt/e', '-minimal', '--dry-run']);
  assert.is(stdout, `# Install the release for /opt/e\n(cd ${root} && sh ./Install -cross -minimal /opt/e)`);
  assert.is(fingerprint(root), before);
});

test('a prefix is either refused or reaches the script as it is', async () => {
  const root = shapedRelease();
  const unit = fc.oneof(
    { arbitrary: fc.constantFrom(...'aé+,=@~ -'), weight: 5 },
    fc.constantFrom(...'&;"\'$`\\%\n|*'),
  );
  let accepted = 0;
  const property = fc.asyncProperty(fc.string({ unit, minLength: 1, maxLength: 6 }), async (name) => {
    const outcome = await installRelease(root, { ...quiet, prefix: `/opt/${name}` }).catch((error) => error);
    if (outcome instanceof InputError) return;
    assert.is(execaSync(join(root, 'bin/erl')).stdout, `/opt/${name}`);
    accepted++;
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  assert.ok(accepted > 10);
});

test('a refusal names the character or the fault', () => {
  const names = { '/a&b': 'ampersand', '/a;b': 'semicolon', '/a"': 'double quote', "/a'": 'single quote' };
  const others = { '/$a': 'dollar', '/a\\b': 'backslash', '/a\tb': 'U\\+0009', opt: 'absolute', '/a/../b': '"\\.\\."' };
  for (const [prefix, name] of Object.entries({ ...names, ...others, [`/${'a'.repeat(2000)}`]: 'longer' })) {
    assert.throws(() => checkPrefix(prefix), new RegExp(name));
  }
});

test('a space is refused where the script has no quotes', async () => {
  const root = shapedRelease({ 'erts-13.1/bin/erl.src': 'ROOTDIR=%FINAL_ROOTDIR%\n' });
  assert.match((await installRelease(root, { prefix: '/a b' }).catch((error) => error)).message, /holds a space/);
  assert.not.ok(existsSync(join(root, 'bin')));
});

test('an Install that exits 0 without doing its work is a failure', async () => {
  const root = shapedRelease();
  rmSync(join(root, 'releases/25/start_clean.boot'));
  const error = await installRelease(root, { prefix: '/opt/e' }).catch((thrown) => thrown);
  assert.equal([error.exitCode, /Install failed.*start_clean/s.test(error.message)], [1, true]);
});

test('a folder that is no release says what it lacks', () => {
  assert.throws(() => readRelease('/no/such/folder'), /no such folder/);
  assert.throws(() => readRelease(scratch({ 'erts-13/bin/erlexec': '' })), /no emulator/);
  const staged = scratch({ 'usr/local/lib/erlang/releases/x': '' });
  assert.throws(
    () => readRelease(staged),
    (error) => error.details.hint === `give ${staged}/usr/local/lib/erlang`,
  );
});

test.run();
