import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { openScope } from '../../../src/system/exec/group.js';
import { attempt, run } from '../../../src/system/exec/process.js';
import { projectRoot, scratch } from '../../support/cli.js';

function isAlive(id) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

async function eventually(holds, what) {
  for (let tries = 0; !holds(); tries += 1) {
    assert.ok(tries < 600, what);
    await sleep(50);
  }
}

const ends = (id) => eventually(() => !isAlive(id), `process ${id} is still running`);
const daemon = `setsid sh -c 'echo $$; exec sleep 600 >&- 2>&-' &`;

test('a daemon ends with the program that started it, and so does its child with an empty environment', async () => {
  const cwd = scratch({ daemon: `env -i sh -c 'echo $PPID $$ >new; mv new ids; exec sleep 600' & wait` });
  await run('sh', ['-c', 'setsid sh daemon & until [ -f ids ]; do sleep 0.05; done'], { cwd });
  for (const id of readFileSync(join(cwd, 'ids'), 'utf8').trim().split(' ')) await ends(id);
});

test('a timeout ends a daemon that holds the output open', async () => {
  const { timedOut, stdout } = await attempt('sh', ['-c', 'setsid sleep 600 & echo $!; wait'], { timeout: 1000 });
  assert.ok(timedOut);
  await ends(Number(stdout));
});

test("in a scope, a daemon lives until that is closed, and another scope's lives on", async () => {
  const scopes = [openScope(), openScope()];
  const start = async ({ env }) => Number(await run('sh', ['-c', `echo $(${daemon})`], { env }));
  const [first, second] = [await start(scopes[0]), await start(scopes[1])];
  await run('true', []);
  assert.ok(isAlive(first));
  scopes[0].close();
  await ends(first);
  assert.ok(isAlive(second));
  scopes[1].close();
  await ends(second);
});

test("the agent of the user's own keyring lives on, though our gpg started it", async () => {
  const env = { GNUPGHOME: scratch() };
  const id = Number(/^D (\d+)/.exec(await run('gpg-connect-agent', ['getinfo pid', '/bye'], { env }))[1]);
  await sleep(200);
  assert.ok(isAlive(id));
  process.kill(id);
});

for (const signal of ['SIGINT', 'SIGKILL']) {
  test(`Erlang's port programs do not survive our ${signal}, and a process that is not ours does`, async () => {
    const cwd = scratch({ hook: 'echo $$ >new; mv new id; exec sleep 600' });
    const module = (name) => `await import(${JSON.stringify(join(projectRoot, `dist/system/exec/${name}.js`))})`;
    const code = `(${module('signals')}).handleSignals();
      await (${module('process')}).attempt('erl', ['-noshell', '-eval', 'os:cmd("sh hook")']).catch(() => {});`;
    const stranger = execa('sleep', ['600'], { cwd, reject: false });
    const ours = execa(process.execPath, ['--input-type=module', '-e', code], { cwd, reject: false });
    await eventually(() => existsSync(join(cwd, 'id')), 'the hook did not start');
    ours.kill(signal);
    await ours;
    await ends(Number(readFileSync(join(cwd, 'id'), 'utf8')));
    assert.ok(isAlive(stranger.pid));
    stranger.kill();
  });
}

test.run();
