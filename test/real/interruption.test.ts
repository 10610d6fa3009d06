import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { digestOf } from '../../src/system/files/digest.js';
import { cli, scratch } from '../support/cli.js';
import {
  edit,
  emulatorSays,
  inTree,
  isAlive,
  miniTree,
  moduleSays,
  powerpc,
  stopAtGate,
  until,
} from '../support/mini-otp.js';

const link = 'link-powerpc-unknown-linux-gnu';
const root = miniTree();

async function interrupt(gate, args, signal) {
  const { child, waiter } = await stopAtGate(root, gate, args);
  process.kill(child.pid, signal);
  const result = await child;
  await until(() => !isAlive(waiter));
  return result;
}

test('SIGKILL in configure leaves no process, and configure then succeeds', async () => {
  await interrupt('configure', ['configure', ...powerpc], 'SIGKILL');
  assert.match((await cli(['boot'], { cwd: root })).stderr, 'run `otp-cross configure` again');
  await inTree(root, ['configure', ...powerpc]);
});

test('SIGINT and SIGTERM end the whole process tree, with 130 and 143', async () => {
  assert.is((await interrupt(link, ['boot', '-a'], 'SIGINT')).exitCode, 130);
  assert.is((await interrupt(link, ['boot', '-a'], 'SIGTERM')).exitCode, 143);
});

test('a half-written file from SIGKILL in boot is not taken for a finished one', async () => {
  await interrupt(link, ['boot', '-a'], 'SIGKILL');
  await inTree(root, ['boot', '-a']);
  assert.is(emulatorSays(root), 'hello world powerpc-unknown-linux-gnu 0');
  assert.is(moduleSays(root), '{table,1,[first]}');
});

test('a second run waits, and sees a source that was edited during the first', async () => {
  await inTree(root, ['configure', ...powerpc, 'CPPFLAGS=-DBOARD=3']);
  const { child, gateFile } = await stopAtGate(root, link, ['boot', '-a']);
  edit(join(root, 'erts/emulator/word.c'), 'world', 'again');
  const second = cli(['boot', '-a'], { cwd: root });
  let said = '';
  second.stderr.on('data', (text) => (said += text));
  await until(() => said.includes('Waiting for another otp-cross'));
  rmSync(gateFile);
  assert.match((await child).stderr, 'word.c changed while boot ran');
  assert.is((await second).exitCode, 0);
  assert.is(emulatorSays(root), 'hello again powerpc-unknown-linux-gnu 3');
});

test('after SIGKILL while the cache is written, both the tree and the cache are usable', async () => {
  const env = { OTP_CROSS_CACHE: scratch() };
  const tree = miniTree();
  // A pipe where one of the blobs belongs holds the build half way through storing them.
  const digest = digestOf('#define TARGET "powerpc-unknown-linux-gnu"\n');
  const blob = join(env.OTP_CROSS_CACHE, 'v1/blobs', digest.slice(0, 2), digest);
  mkdirSync(dirname(blob), { recursive: true });
  execaSync('mkfifo', [blob]);
  const child = cli(['setup', '-a', ...powerpc], { cwd: tree, env });
  const pipe = await open(blob, 'w');
  process.kill(child.pid, 'SIGKILL');
  await child;
  await pipe.close();
  rmSync(blob);
  for (const each of [tree, miniTree()]) {
    await inTree(each, ['setup', '-a', ...powerpc], { env });
    assert.is(emulatorSays(each), 'hello world powerpc-unknown-linux-gnu 0');
  }
});

test('two builds share a new cache at once', async () => {
  const env = { OTP_CROSS_CACHE: join(scratch(), 'cache') };
  const trees = [miniTree(), miniTree()];
  await Promise.all(trees.map((tree) => inTree(tree, ['setup', '-a', ...powerpc], { env })));
  for (const tree of trees) assert.is(moduleSays(tree), '{table,1,[first]}');
  const steps = join(env.OTP_CROSS_CACHE, 'v1/steps');
  assert.equal(
    readdirSync(steps).map((name) => name.split('-')[0]),
    ['boot', 'bootstrap', 'configure'],
  );
});

test.run();
