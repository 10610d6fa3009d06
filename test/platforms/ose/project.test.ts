import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { initOseProject, packOseKit } from '../../../src/commands/ose.js';
import { readBoard } from '../../../src/platforms/ose/config/board.js';
import { walk } from '../../../src/system/files/walk.js';
import { cli, scratch } from '../../support/cli.js';
import { project } from './stand-in.js';

test("init writes the manual's layout, with paths as text", async () => {
  const cwd = scratch();
  const sdk = `it's "$(an) #sdk\\ @NAME@`;
  const { exitCode, all } = await cli(['ose', 'init', 'p', '--sdk', sdk], { cwd, env: { ERL_TOP: '/src/otp' } });
  assert.is(exitCode, 0, all);
  const folders = walk(join(cwd, 'p'))
    .filter(({ kind }) => kind === 'folder')
    .map(({ path }) => path);
  assert.equal(folders, ['drivers', 'erl_utils', 'host', 'lm', 'lm/erl', 'lm/ose', 'monolith', 'port_progs']);
  const { SDK_ROOT, OTP_TOP } = readBoard(join(cwd, 'p'));
  assert.equal([SDK_ROOT, OTP_TOP], [join(cwd, sdk), '/src/otp']);
});

test('init keeps what is there, refuses a second time, and writes nothing in a dry run', () => {
  const folder = scratch({ 'monolith/osemain.con': 'mine' });
  initOseProject(folder, { dryRun: true });
  assert.throws(() => initOseProject(folder, { ose: '5', tools: 'diab' }), /do not make a project/);
  assert.equal(readdirSync(folder), ['monolith']);
  assert.equal(initOseProject(folder).kept, [join(folder, 'monolith/osemain.con')]);
  assert.is(readFileSync(join(folder, 'monolith/osemain.con'), 'utf8'), 'mine');
  assert.throws(() => initOseProject(folder), /already an OSE project/);
});

test('the kit is a plain tar of the sources, with no top folder, and the same each time', async () => {
  const folder = project({}, ['board.cfg', '=echo_port', '=other_port']);
  for (const name of ['monolith/obj', 'erl_utils/lib', '.otp-cross']) execaSync('mkdir', [join(folder, name)]);
  writeFileSync(join(folder, '@notes'), '');
  const { stdout: file } = await cli(['ose', 'kit', folder, '--release', 'R9C']);
  assert.is(file, join(folder, 'build_erl_ose/erl_ose_R9C.tar'));
  const members = execaSync('tar', ['-tf', file], { lines: true }).stdout;
  const tops = new Set(members.map((name) => name.replace(/^\.\//, '').split('/')[0]));
  assert.equal(
    [...tops],
    ['monolith', 'lm', 'erl_utils', 'drivers', 'port_progs', 'host', '.gitignore', '@notes', 'board.cfg'],
  );
  assert.not.ok(members.some((name) => /\/(obj|lib)\//.test(name)));
  const unpacked = scratch();
  assert.is(execaSync('tar', ['-xf', file, '-C', unpacked]).stderr, '');
  assert.match(readFileSync(join(unpacked, 'erl_utils/erl_user_pgm.c'), 'utf8'), 'ERL_PORT_PROG_REG(other_port);');
  utimesSync(join(unpacked, 'board.cfg'), 1, 1);
  assert.ok(readFileSync(await packOseKit(unpacked, { release: 'R9C' })).equals(readFileSync(file)));
});

test('a kit needs a release name and a sound project', async () => {
  const broken = project({}, ['monolith/osemain.con', 'HOME', 'HOUSE']);
  const refusals = [
    [project(), undefined, /cannot tell which/],
    [project(), '../x', /not a release/],
    [broken, 'R9C', /has errors/],
  ];
  for (const [folder, release, expected] of refusals) {
    assert.match(await packOseKit(folder, { release }).catch(({ message }) => message), expected);
    assert.not.ok(existsSync(join(folder, 'build_erl_ose')));
  }
});

test('a hand-written erl_user_pgm.c is kept, with a warning', async () => {
  const folder = project({}, ['erl_utils/erl_user_pgm.c', /[\s\S]*/, '/* mine */']);
  const messages = [];
  await packOseKit(folder, { release: 'R9C', onMessage: (line) => messages.push(line) });
  assert.match(messages.join(), 'this hand-written file is not compiled');
  assert.is(readFileSync(join(folder, 'erl_utils/erl_user_pgm.c'), 'utf8'), '/* mine */');
});

test.run();
