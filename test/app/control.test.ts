import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { launchEnvironment, loopbackFlags } from '../../src/release/launch/environment.js';
import { applicationFiles } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { isAlive, until } from '../support/mini-otp.js';
import { runtime, stage } from './stage.js';

const code = `start(_, _) -> false = os:getenv("BROKEN"), file:write_file("starts", "s", [append]), {ok, spawn_link(timer, sleep, [infinity])}.
  stop(_) -> timer:sleep(1500).`;

test("an operator's commands start, ask, restart and stop the node, and fail while it is down", async () => {
  const files = applicationFiles('shop', { code, keys: ', {mod, {shop, []}}' });
  const { dir } = await stage({ ...files, 'config/vm.args': '-sname shop@localhost -start_epmd false\n' });
  const home = scratch();
  const env = { ...(await launchEnvironment(home, false)), HOME: home, ERL_AFLAGS: loopbackFlags };
  const epmd = execa(join(runtime, 'bin/epmd'), { env, reject: false });
  const shop = (command, more = {}) =>
    execa(join(dir, 'bin/shop'), [command], { cwd: home, env: { ...env, ...more }, reject: false });
  let pid = 0;
  try {
    const broken = await shop('daemon', { BROKEN: 'yes' });
    assert.equal([broken.exitCode, /badmatch[\s\S]*did not start/.test(broken.stderr)], [1, true], broken.stderr);
    assert.is((await shop('daemon')).exitCode, 0);
    pid = Number((await shop('pid')).stdout);
    assert.ok(isAlive(pid));
    assert.is((await shop('ping')).stdout, 'pong');
    assert.match((await shop('status')).stdout, /\{shop,.*"1\.2\.3"\}/);
    assert.is((await shop('restart')).exitCode, 0);
    const starts = () => readFileSync(join(home, 'starts'), 'utf8');
    await until(() => starts() === 'ss');
    assert.is(Number((await shop('pid')).stdout), pid);

    const stopped = await shop('stop');
    assert.equal([stopped.exitCode, stopped.stdout, isAlive(pid)], [0, '', false]);
    for (const command of ['ping', 'pid', 'status', 'restart', 'stop'])
      assert.is((await shop(command)).exitCode, 1, command);
  } finally {
    if (pid && isAlive(pid)) process.kill(pid, 'SIGKILL');
    epmd.kill();
  }
});

test.run();
