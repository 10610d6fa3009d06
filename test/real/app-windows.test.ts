// Packages applications with the win64 release in $OTP_CROSS_TEST_WINDOWS_RELEASE, and runs them under Wine.
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { privateWindows } from '../platforms/windows/private-windows.js';
import { applicationFiles, nifModule, nifSource } from '../support/applications.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { freePort } from '../support/port.js';
import { whoisAnswer, whoisServerList } from '../support/whois.js';

const { OTP_CROSS_TEST_WINDOWS_RELEASE: release, OTP_CROSS_TEST_CACHE: cache } = process.env;
const windows = release && privateWindows(suite);
const test = release ? suite : suite.skip;
const whoseip = join(projectRoot, 'examples/whoseip');
const folder = 'C:\\Program Files\\who is';

/** Gives the package's file. The Erlang that runs rebar3 and mix is made once, and kept in the cache. */
async function pack(app, format, ...more) {
  const path = typeof app === 'string' ? app : scratch(app);
  const words = ['package', release, '--otp', 'debian:forky', '--app', path, '--format', format];
  const packaged = await cli([...words, ...more], { cwd: scratch(), env: cache ? { OTP_CROSS_CACHE: cache } : {} });
  assert.is(packaged.exitCode, 0, packaged.all);
  return packaged.stdout.split('\n')[0];
}

/** The service's reply, or nothing if it does not listen. */
function ask(port) {
  const socket = connect(port, '127.0.0.1').end('192.0.2.10\n');
  return socket.toArray().then(String, () => undefined);
}

async function askWhenUp(port) {
  for (let tries = 0; tries < 120 && (await ask(port)) === undefined; tries++) await sleep(500);
  return ask(port);
}

test('the command and the service answer, and an upgrade keeps edits', async () => {
  const port = await freePort();
  const config = `[{whoseip, [{port, ${port}}, {options, ["--ip-list=C:/servers", "--cache-file=cache"]}]}].`;
  const cwd = scratch({ config, 'otp-cross.json': '{"app": {"sysConfig": "config", "service": {}}}' });
  const installer = await pack(whoseip, 'nsis', '--project', join(cwd, 'otp-cross.json'), '--slim');

  writeFileSync(windows.local('C:\\servers'), await whoisServerList());
  await machine();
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

test('the command answers from a zip and as one executable', async () => {
  writeFileSync(windows.local('C:\\servers'), await whoisServerList());
  const words = ['--ip-list=C:\\servers', '--no-cache', '192.0.2.10'];
  const script = await unzip(await pack(whoseip, 'zip'), 'whoseip');
  assert.is(await outputOf(windows.run('cmd', '/c', 'call', script, ...words)), whoisAnswer);
  assert.is(await outputOf(windows.run(await pack(whoseip, 'exe'), ...words)), whoisAnswer);
});

test('an executable passes its arguments and its status on', async () => {
  const code = 'main(Words) -> io:format("~w", [Words]), halt(7).';
  const program = await pack(applicationFiles('echo', { code }), 'exe');
  const words = ['two words', 'å€', '-eval', '+S', 'a"b', '%PATH%', 'C:\\end\\'];
  const { stdout, stderr, exitCode } = await windows.run(program, ...words);
  assert.is(exitCode, 7, stderr);
  assert.equal(
    JSON.parse(stdout).map((points) => String.fromCodePoint(...points)),
    words,
  );

  const unpacked = () => readdirSync(windows.local('C:\\unpacked\\echo')).filter((name) => !name.startsWith('.'));
  const start = (file) =>
    windows.run('cmd', '/c', `set RELEASE_UNPACK_DIR=C:\\unpacked&& Z:${file.replaceAll('/', '\\')}`);
  await start(program);
  const [first] = unpacked();
  await start(await pack(applicationFiles('echo', { code: 'main(_) -> ok.' }), 'exe'));
  assert.equal([unpacked().length, unpacked().includes(first)], [1, false], 'the earlier build is removed');
});

/** A Windows with an epmd port of its own. Nothing else tells a node to keep to loopback. */
async function machine(variables = {}) {
  const port = await freePort();
  await windows.setEnvironment({ ERL_EPMD_PORT: String(port) });
  return { ...windows.with({ RELEASE_COOKIE: cookie, ...variables }), port };
}

/** Unpacks a zip into a folder with a space, and gives the path of its start script. */
async function unzip(file, name) {
  const work = scratch();
  await execa('unzip', ['-q', file, '-d', work]);
  await execa('mv', [join(work, readdirSync(work)[0]), windows.local(`C:\\my ${name}`)]);
  return `C:\\my ${name}\\bin\\${name}.cmd`;
}

async function untilUp(command) {
  for (let tries = 0; tries < 30 && (await command('ping')).exitCode !== 0; tries++) await sleep(500);
}

/** Starts a node, and gives a function that runs its commands. Its epmd keeps its output open until Wine ends. */
async function startNode(there, ...program) {
  const command = (...words) => there.run(...program, ...words);
  there.start(...program, 'start');
  await untilUp(command);
  return command;
}

async function outputOf(running) {
  const { exitCode, stdout, stderr } = await running;
  assert.is(exitCode, 0, stdout + stderr);
  return stdout.trim();
}

/** The addresses that listen on a port, as Linux writes them. */
function listening(port) {
  const sockets = ['tcp', 'tcp6'].map((file) => readFileSync(`/proc/net/${file}`, 'utf8')).join('');
  const rows = [...sockets.matchAll(/: (\w+):(\w+) \S+ 0A /g)];
  return rows.filter((row) => Number.parseInt(row[2], 16) === port).map((row) => row[1]);
}

/** Checks epmd and its one node. */
async function assertLoopback(epmdPort) {
  const names = String(Buffer.concat(await connect(epmdPort, '127.0.0.1').end('\0\x01n').toArray()));
  for (const port of [epmdPort, Number(/at port (\d+)/.exec(names)[1])])
    assert.match(listening(port).join(' '), /^(0100007F|0{24}01000000| )+$/);
}

async function stopNode(command) {
  assert.is(await outputOf(command('stop')), '');
  assert.is((await command('ping')).exitCode, 1);
}

const cookie = 'for the & test';
const env = { PLAIN: 'a & b <%PATH%> !c!', AWKWARD: 'é "d" ^ \'e\' \\', KEPT: 'from the package' };
const project = { 'otp-cross.json': JSON.stringify({ app: { service: { env } } }) };
const readEnv = `[os:getenv(atom_to_list(N)) || N <- ['PLAIN', 'AWKWARD', 'KEPT']]`;
const codePoints = (expression) => `io:format([126, 119], [${expression}])`;
const textsIn = (output) => JSON.parse(output.replace(/ok$/, '')).map((points) => String.fromCodePoint(...points));

const relxProject = {
  ...project,
  ...applicationFiles('adder', { code: nifModule('adder') }),
  'c_src/adder.c': nifSource('adder'),
  'c_src/Makefile':
    '../priv/adder.so: adder.c\n\tmkdir -p ../priv\n\t$(CC) $(CFLAGS) -I$(ERTS_INCLUDE_DIR) -shared -o $@ $< $(LDFLAGS)\n',
  notes: 'an overlay',
  'rebar.config': `{pre_hooks, [{compile, "make -C c_src"}]}.
    {relx, [{release, {adder, "2.0"}, [adder]}, {overlay, [{copy, "notes", "share/notes"}]}]}.`,
};
const readNotes = `file:read_file('share/notes')`;

test('a relx release runs with its overlay and its NIF, on loopback, with no cookie on a command line', async () => {
  const smoke = ['--verify', '--smoke', `adder rpc "{ok, _} = ${readNotes}"`];
  const script = await unzip(await pack(relxProject, 'zip', ...smoke), 'adder');
  const files = windows.list('C:\\my adder');
  const there = await machine({ KEPT: 'from the caller' });
  const command = await startNode(there, 'cmd', '/c', 'call', script);
  const answer = await outputOf(command('rpc', `{adder:machine(), ${readNotes}, erlang:get_cookie()}`));
  assert.is(answer, `{other,{ok,<<"an overlay">>},'${cookie}'}`);
  await assertLoopback(there.port);
  const { stdout: lines } = await execa('ps', ['-A', '-ww', '-o', 'args']);
  assert.match(lines, /my adder.*erl\.exe/);
  assert.not.match(lines, cookie);
  for (const where of ['eval', 'rpc'])
    assert.equal(textsIn(await outputOf(command(where, codePoints(readEnv)))), [
      env.PLAIN,
      env.AWKWARD,
      'from the caller',
    ]);
  assert.match(await outputOf(command('status')), '{adder,');
  assert.match((await command('list')).stderr, 'adder_2.0');
  await stopNode(command);
  assert.equal(windows.list('C:\\my adder'), files);

  // A node with a real name is not bound, and replaces the first one's epmd. This one listens nowhere, for the test's sake.
  writeFileSync(windows.local('C:\\my adder\\etc\\vm.args'), '+A 2 -sname chosen -dist_listen false\n');
  const report = `file:write_file(seen, io_lib:write(application:get_env(kernel, inet_dist_use_interface))), halt()`;
  const other = windows.with({ ERL_EPMD_ADDRESS: '127.0.0.2' });
  await once(other.start('cmd', '/c', 'call', script, 'start', '-eval', report), 'exit');
  assert.is(readFileSync(windows.local('C:\\my adder\\seen'), 'utf8'), 'undefined');
  assert.ok(listening(there.port).includes('0200007F'));
});

test('the service gets service.env, which is not in the registry, and keeps to loopback', async () => {
  const { port } = await machine();
  assert.is(await windows.install(await pack(relxProject, 'nsis'), folder), 0);
  const command = (...words) => windows.run('cmd', '/c', 'call', `${folder}\\bin\\adder.cmd`, ...words);
  await untilUp(command);
  assert.equal(textsIn(await outputOf(command('rpc', codePoints(readEnv)))), Object.values(env));
  await assertLoopback(port);
  const settings = await outputOf(windows.run('reg', 'query', 'HKLM\\Software\\Ericsson\\Erlang\\ErlSrv', '/s'));
  assert.match(settings, 'RELEASE_NAME=adder');
  assert.not.match(settings, env.KEPT);
  assert.is(await windows.uninstall(folder), 0);
});

test('a mix release runs with its env.bat and runtime.exs, and remote opens IEx', async () => {
  const files = {
    'mix.exs': `defmodule Greeter.MixProject do
      use Mix.Project
      def project, do: [app: :greeter, version: "0.3.0"]
    end`,
    'rel/env.bat.eex': '@echo off\nset WHO=!RELEASE_NAME!\n',
    'config/runtime.exs': 'import Config\nconfig :greeter, name: System.fetch_env!("WHO")\n',
    'lib/greeter.ex': 'defmodule Greeter do def hello, do: "hello #{Application.fetch_env!(:greeter, :name)}" end',
  };
  const script = ['cmd', '/c', 'call', await unzip(await pack(files, 'zip'), 'greeter')];
  const there = await machine();
  const command = await startNode(there, ...script);
  for (const where of ['eval', 'rpc'])
    assert.is(await outputOf(command(where, 'IO.puts(Greeter.hello() <> "!")')), 'hello greeter!');
  await assertLoopback(there.port);
  assert.match((await command('unknown')).stdout, 'Usage: greeter-0.3.0.bat');

  // The input stays open, since IEx stops the node at its end.
  const shell = there.start(...script, 'remote');
  let shown = '';
  shell.stdout.on('data', (text) => (shown += text));
  for (let tries = 0; tries < 120 && !shown.includes('1> '); tries++) await sleep(500);
  shell.stdin.write('Greeter.hello()\n');
  for (let tries = 0; tries < 120 && !shown.includes('2> '); tries++) await sleep(500);
  assert.match(shown, 'iex(greeter@localhost)1> "hello greeter"');
  await stopNode(command);
  shell.stdin.end();

  // Wine's cmd cannot run mix's own install, so this registers the service as that does.
  const add = '@"%release_bin%\\erlsrv.exe" add greeter_greeter -sname %RELEASE_NODE%\r\n';
  writeFileSync(windows.local('C:\\my greeter\\bin\\greeter-0.3.0.bat'), add);
  await outputOf(command('install'));
  const settings = await outputOf(windows.run('reg', 'query', 'HKLM\\Software\\Ericsson\\Erlang\\ErlSrv', '/s'));
  assert.match(settings, 'ERL_AFLAGS=-kernel inet_dist_use_interface {127,0,0,1}');
  assert.match(settings, 'ERL_EPMD_ADDRESS=127.0.0.1');
  const erts = readdirSync(windows.local('C:\\my greeter')).find((name) => name.startsWith('erts-'));
  await outputOf(windows.run(`C:\\my greeter\\${erts}\\bin\\erlsrv.exe`, 'remove', 'greeter_greeter'));
});

test("an executable's commands reach a node that has no epmd", async () => {
  const port = await freePort();
  const files = {
    ...applicationFiles('node', { code: 'says() -> node().' }),
    'config/vm.args': `# named\n-sname there@localhost -start_epmd false\n-erl_epmd_port ${port}\n`,
  };
  const command = await startNode(await machine(), await pack(files, 'exe'));
  assert.is(await outputOf(command('rpc', 'node:says()')), 'there@localhost');
  assert.match(await outputOf(command('pid')), /^\d+$/);
  assert.is((await command('rpc')).exitCode, 2);
  await outputOf(command('restart'));
  await untilUp(command);
  await stopNode(command);
});

suite.run();
