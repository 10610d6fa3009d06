import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { showCommand } from '../../src/system/exec/command.js';
import { walk } from '../../src/system/files/walk.js';
import { scratch } from '../support/cli.js';
import { inTree, miniTree } from '../support/mini-otp.js';

const env = {
  ERLANG_COOKIE: 'hush1',
  OTP_SECRET: 'hush2',
  OTP_LICENCE: 'hush3',
  ERL_AFLAGS: '-setcookie hush4',
  DEPLOY_TOKEN: 'hush5',
  ac_cv_func_anything: 'shown',
};

test('no value of a variable that may be secret is printed or stored, and a changed one still configures again', async () => {
  const root = miniTree();
  const folder = scratch({ 'a.conf': 'erl_xcomp_host=powerpc-linux-gnu\nexport DEPLOY_TOKEN="$DEPLOY_TOKEN"\n' });
  const configure = ['configure', `--xcomp-conf=${folder}/a.conf`, '--without-termcap', '--no-probe', '--no-check'];
  const printed = [];
  for (const args of [[...configure, '--dry-run'], configure, ['boot', '--json'], ['release', join(folder, 'out')]]) {
    printed.push((await inTree(root, [...args, '--verbose'], { env })).all);
  }
  assert.match(printed[0], 'ac_cv_func_anything=');
  assert.not.match(printed.join('\n'), 'hush');
  // The miniature tree's own makefile writes out its environment, and that is cached like any output.
  const dump = readFileSync(join(root, 'bin/environment'));
  const leaks = (file) => readFileSync(file).includes('hush') && !readFileSync(file).equals(dump);
  for (const place of [root, process.env.OTP_CROSS_CACHE, join(folder, 'out')]) {
    const files = walk(place).flatMap(({ kind, path }) => (kind === 'file' ? join(place, path) : []));
    assert.ok(files.length > 0);
    assert.equal(files.filter(leaks), []);
  }
  assert.match((await inTree(root, configure, { env })).all, 'already configured');
  const changed = await inTree(root, configure, { env: { ...env, OTP_LICENCE: 'other' } });
  assert.match(changed.all, 'changed: the environment (OTP_LICENCE)');
});

test('a shown command names secrets and inherited values, and runs in a shell that has them', () => {
  Object.assign(process.env, { MINE: 'hush1', ERL_ZFLAGS: '-app key hush2' });
  const given = { MINE: 'hush1', ERL_ZFLAGS: '-noshell -app key hush2', DSN: 'hush3', API_KEY: 'hush4', PLAIN: 'a b' };
  const line = showCommand({ file: 'printenv', args: Object.keys(given), env: given, secrets: ['DSN'] });
  assert.not.match(line, 'hush');
  const { stdout } = execaSync('sh', ['-c', line], { env: { DSN: 'hush3', API_KEY: 'hush4' } });
  assert.equal(stdout.split('\n'), Object.values(given));
  const args = ['-setcookie', 'hush', 'https://me:hush@example.invalid/a'];
  assert.is(showCommand({ file: 'erl', args }), "erl -setcookie '***' 'https://***@example.invalid/a'");
});

test.run();
