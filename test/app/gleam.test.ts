import { appendFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { walk } from '../../src/system/files/walk.js';
import { commit } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { useGleam } from '../support/conda.js';
import { gleamProgram, gleamService, gleamWithNif } from '../support/languages.js';
import { refusal, smoke, stage } from './stage.js';

const test = useGleam() ? suite : suite.skip;
const offline = { offline: true };
const start = (dir, ...words) => execa(join(dir, 'bin/tool'), words, { reject: false, extendEnv: false, env: {} });

test('a program gets its arguments, its priv and the OTP that it calls, and follows an edit to a dependency', async () => {
  const top = scratch({ ...gleamProgram, 'tool/build/dev/erlang/old/priv/x.so': '\x7fELF nif_init' });
  const before = walk(top);
  const { dir, contents, messages } = await stage(join(top, 'tool'), {}, offline);
  assert.equal(walk(top), before);
  assert.not.match(messages, /warning|as it is/);
  assert.equal([contents.defaults.version, contents.defaults.license], ['1.2.0', 'MIT']);
  assert.equal(
    readdirSync(join(dir, 'lib')).map((name) => name.split('-')[0]),
    ['crypto', 'kernel', 'stdlib', 'tool', 'words'],
  );
  assert.is((await start(dir, 'é €', '-eval')).stdout, 'hello|é €,-eval|<<2>>|a note');
  const crash = await start(dir, 'crash');
  assert.equal([crash.exitCode, /panic.*on purpose/s.test(crash.stderr)], [1, true]);

  writeFileSync(join(top, 'words/src/words.gleam'), 'pub fn greeting() { "later" }\n');
  assert.is((await start((await stage(join(top, 'tool'), {}, offline)).dir)).stdout, 'later||<<2>>|a note');
});

test('a service runs the main function that app.main names', async () => {
  const top = scratch(gleamService);
  const { dir } = await stage(join(top, 'tool'), { main: 'tool/server', service: {} }, offline);
  const check = await smoke(dir, "toolctl rpc 'is_pid(whereis(served))'");
  assert.equal([check.status, check.detail], ['passed', 'true']);
});

test('a Hex package that rebar3 builds gets its NIF', async () => {
  assert.is(
    (await start((await stage(gleamWithNif, {}, offline)).dir)).stdout,
    machine() === 'aarch64' ? 'aarch64' : 'other',
  );
});

test('a git dependency is fetched once', async () => {
  const words = join(scratch(gleamProgram), 'words');
  const top = scratch({
    ...gleamProgram,
    'tool/gleam.toml': `name = "tool"\nversion = "1.2.0"\n[dependencies]\nwords = { git = "file://${commit(words, 'v1')}", ref = "v1" }\n`,
  });
  await stage(join(top, 'tool'), {}, offline);
  rmSync(words, { recursive: true });
  const { dir } = await stage(join(top, 'tool'), {}, offline);
  assert.is((await start(dir)).stdout, 'hello||<<2>>|a note');
});

test("a mistake is shown in gleam's words, and a flag of the other tools is refused", async () => {
  const project = join(scratch(gleamProgram), 'tool');
  assert.match(await refusal(project, { profile: 'demo' }), '--profile is not for a Gleam project');
  appendFileSync(join(project, 'src/tool.gleam'), 'pub fn bad() { 1 + "a" }\n');
  assert.match(await refusal(project, {}, 1), new RegExp(`Type mismatch.*${project}/src/tool\\.gleam:12`, 's'));
});

suite.run();
