// Packages whoseip with the win64 release in $OTP_CROSS_TEST_WINDOWS_RELEASE, and installs it under Wine.
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { windowsPath } from '../../src/platforms/windows/release/wine.js';
import { launchEnvironment } from '../../src/release/launch/environment.js';
import { privateWindows } from '../platforms/windows/private-windows.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { freePort } from '../support/port.js';
import { whoisAnswer, whoisServerList } from '../support/whois.js';

const release = process.env.OTP_CROSS_TEST_WINDOWS_RELEASE;
const windows = release && privateWindows(suite);
const folder = 'C:\\Program Files\\who is';

/** The service's reply, or nothing if it does not listen. */
function ask(port) {
  const socket = connect(port, '127.0.0.1').end('192.0.2.10\n');
  return socket.toArray().then(String, () => undefined);
}

async function askWhenUp(port) {
  for (let tries = 0; tries < 120 && (await ask(port)) === undefined; tries++) await sleep(500);
  return ask(port);
}

(release ? suite : suite.skip)('the command and the service answer, and an upgrade keeps edits', async () => {
  const port = await freePort();
  const config = `[{whoseip, [{port, ${port}}, {options, ["--ip-list=C:/servers", "--cache-file=cache"]}]}].`;
  const cwd = scratch({ config, 'otp-cross.json': '{"app": {"sysConfig": "config", "service": {}}}' });
  const app = ['--app', join(projectRoot, 'examples/whoseip'), '--project', 'otp-cross.json'];
  const packaged = await cli(['package', release, ...app, '--format', 'nsis', '--slim'], { cwd });
  assert.is(packaged.exitCode, 0, packaged.all);
  const [installer] = packaged.stdout.split('\n');

  writeFileSync(windows.local('C:\\servers'), await whoisServerList());
  const { ERL_EPMD_PORT, ERL_INETRC } = await launchEnvironment(scratch(), false);
  await windows.setEnvironment({ ERL_EPMD_PORT, ERL_INETRC: windowsPath(ERL_INETRC) });
  assert.is(await windows.install(installer, folder), 0);
  const command = await windows.run('cmd', '/c', `${folder}\\bin\\whoseip.cmd`, '--ip-list=C:\\servers', '192.0.2.10');
  assert.is(command.stdout, `${whoisAnswer}\n`, command.stderr);
  assert.is(await askWhenUp(port), `${whoisAnswer}\n`);

  const edited = config.replace('"--cache-file=cache"', '"--cache-file=cache", "--format=${source}"');
  writeFileSync(windows.local(`${folder}\\etc\\sys.config`), edited);
  assert.is(await windows.install(installer, folder), 0);
  assert.is(await askWhenUp(port), 'CACHE');

  assert.is(await windows.uninstall(folder), 0);
  assert.is(await ask(port), undefined);
  assert.equal(windows.list(folder), ['cache', 'etc', 'etc/sys.config']);
  assert.is(readFileSync(windows.local(`${folder}\\etc\\sys.config`), 'utf8'), edited);
});

suite.run();
