import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { inflateBeam } from '../../src/readers/beam.js';
import { onDisk } from '../../src/system/files/names.js';
import { applicationFiles } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { holders, refusal, runtime, stage } from './stage.js';

const stdlib = `lib/${readdirSync(join(runtime, 'lib')).find((name) => name.startsWith('stdlib-'))}`;
const overlays = [
  '{mkdir, "data/spool"}',
  '{copy, "more.args", "etc/more"}',
  '{copy, "keys/tls.pem", "etc/tls.pem"}',
  `{copy, "pool.beam", "${stdlib}/ebin/pool.beam"}`,
];
const project = scratch({
  ...applicationFiles('shop', { code: 'main(_) -> io:format("~w", [init:get_argument(setcookie)]).' }),
  'rebar.config': `{escript_emu_args, "%%! -escript main shop -setcookie SECRET1 +A 2\\n"}.
    {relx, [{release, {shop, "1"}, [shop]}, {mode, prod}, {overlay, [${overlays}]}]}.`,
  'config/vm.args':
    '-sname shop@localhost\n# -setcookie SECRET2\n-env ERL_FLAGS "-setcookie SECRET3"\n-args_file etc/more\n',
  'more.args': '-setcookie SECRET4\n+Q 4096\n',
  'keys/tls.pem': 'a key in a closed folder',
  'priv/open.txt': 'for all',
  'pool.erl': '-module(pool).\n-export([patched/0]).\npatched() -> true.',
});
chmodSync(join(project, 'keys'), 0o700);
execaSync('erlc', ['pool.erl'], { cwd: project });
const { dir, messages } = await stage(project, { main: 'shop' });
const run = (command, ...args) => execaSync(join(dir, 'bin', command), args, { env: { HOME: scratch() } }).stdout;

test('no cookie is packaged, wherever the project has one, and the warning names its own file', () => {
  assert.equal(holders(dir, 'SECRET'), []);
  assert.match(messages, `${project}/config/vm.args:3: warning: this cookie is left out`);
  assert.equal([run('shop'), readFileSync(join(dir, 'etc/more'), 'utf8')], ['error', '\n+Q 4096\n']);
});

test('a file from a closed folder stays private, though its own mode let all read it', () => {
  const modes = ['etc/tls.pem', 'lib/shop-1.2.3/priv/open.txt'].map((path) => statSync(join(dir, path)).mode & 0o777);
  assert.equal(modes, [0o600, 0o644]);
});

test("OTP's modules are stripped as the project says, and one that it replaces stays", () => {
  assert.not.ok(inflateBeam(readFileSync(join(dir, stdlib, 'ebin/lists.beam'))).includes('Dbgi'));
  assert.is(run('shopctl', 'eval', 'pool:patched()'), 'true');
});

function readyRelease() {
  const folder = scratch({
    ...applicationFiles('shop'),
    'priv/seed.txt': 'seed',
    'rebar.config': '{relx, [{release, {shop, "1"}, [shop]}, {mode, dev}]}.',
  });
  execaSync('rebar3', ['release'], { cwd: folder, env: { HOME: scratch() } });
  return join(folder, '_build/default/rel/shop');
}

test("a release's links, empty folders and Latin-1 names are kept, and links into its project become files", async () => {
  const release = readyRelease();
  mkdirSync(join(release, 'empty'));
  symlinkSync('/var/log', join(release, 'logs'));
  symlinkSync('empty', join(release, 'near'));
  writeFileSync(onDisk(release, 'caf\udce9'), 'Latin-1');
  const { dir: bundle } = await stage(release);
  assert.equal(
    ['logs', 'near'].map((name) => readlinkSync(join(bundle, name))),
    ['/var/log', 'empty'],
  );
  assert.equal(
    [readdirSync(join(bundle, 'empty')), readFileSync(onDisk(bundle, 'caf\udce9'), 'utf8')],
    [[], 'Latin-1'],
  );
  assert.equal(
    holders(bundle, 'seed')
      .map(({ path }) => path)
      .filter((path) => path.endsWith('.txt')),
    ['lib/shop-1.2.3/priv/seed.txt'],
  );
  assert.is(
    execaSync(join(bundle, 'bin/shop'), ['eval', 'code:root_dir()'], { env: { HOME: scratch() } }).stdout,
    `"${bundle}"`,
  );
});

test('a program for another CPU is refused, unless one of its name fits the target', async () => {
  const release = readyRelease();
  const priv = join(release, 'lib/shop-1.2.3/priv');
  const compile = (compiler, folder) => {
    mkdirSync(join(priv, folder));
    execaSync(compiler, ['-xc', '-', '-o', join(priv, folder, 'helper')], { input: 'int main(void) { return 0; }' });
  };
  compile('powerpc-linux-gnu-gcc', 'ppc');
  assert.match(await refusal(release), /cannot run these files:\n.*priv\/ppc\/helper is Linux code for/);
  compile('gcc', 'here');
  const { dir: bundle, messages: said } = await stage(release);
  assert.match(said, /warning: .*cannot run these files:\n.*priv\/ppc\/helper/);
  assert.equal(readdirSync(join(bundle, 'lib/shop-1.2.3/priv')), ['here', 'ppc', 'seed.txt']);
});

test.run();
