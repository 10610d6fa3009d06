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
import { applicationFiles } from '../support/applications.js';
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

(release ? suite : suite.skip)('an executable passes its arguments and its status on', async () => {
  const code = 'main(Words) -> io:format("~w", [Words]), halt(7).';
  const packaged = await cli([
    'package',
    release,
    '--app',
    scratch(applicationFiles('echo', { code })),
    '--format',
    'exe',
  ]);
  assert.is(packaged.exitCode, 0, packaged.all);
  const words = ['two words', 'å€', '-eval', '+S', 'a"b', '%PATH%', 'C:\\end\\'];
  const { stdout, stderr, exitCode } = await windows.run(packaged.stdout.split('\n')[0], ...words);
  assert.is(exitCode, 7, stderr);
  assert.equal(
    JSON.parse(stdout).map((points) => String.fromCodePoint(...points)),
    words,
  );
});

(release ? suite : suite.skip)('rpc, ping and stop reach a running node', async () => {
  const files = {
    ...applicationFiles('node', { code: 'says() -> node().' }),
    'config/vm.args': '# named\n-sname there@localhost\n',
  };
  const packaged = await cli(['package', release, '--app', scratch(files), '--format', 'exe']);
  assert.is(packaged.exitCode, 0, packaged.all);
  const { ERL_EPMD_PORT, ERL_EPMD_ADDRESS, ERL_INETRC } = await launchEnvironment(scratch(), false);
  const there = windows.with({
    ERL_EPMD_PORT,
    ERL_EPMD_ADDRESS,
    ERL_INETRC: windowsPath(ERL_INETRC),
    RELEASE_COOKIE: 'for_the_test',
  });
  const ask = (...words) => there.run(packaged.stdout.split('\n')[0], ...words);
  // Its epmd keeps its output open until the suite ends Wine.
  ask('start');
  for (let tries = 0; tries < 20 && (await ask('ping')).exitCode !== 0; tries++) await sleep(500);
  assert.is((await ask('rpc', 'node:says()')).stdout.trim(), 'there@localhost');
  assert.is((await ask('stop')).exitCode, 0);
  assert.is((await ask('ping')).exitCode, 1);
});

suite.run();
