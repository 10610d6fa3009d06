// Packages the win64 release in $OTP_CROSS_TEST_WINDOWS_RELEASE, and uses the packages under Wine.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { windowsPath } from '../../src/platforms/windows/release/wine.js';
import { launchEnvironment, loopbackFlags } from '../../src/release/launch/environment.js';
import { readRelease } from '../../src/release/layout/read.js';
import { changes, privateWindows } from '../platforms/windows/private-windows.js';
import { compile } from '../platforms/windows/stand-ins.js';
import { cli, projectRoot, scratch } from '../support/cli.js';

const releaseFolder = process.env.OTP_CROSS_TEST_WINDOWS_RELEASE;
const test = releaseFolder ? suite : suite.skip;
const release = releaseFolder && readRelease(releaseFolder);
const windows = release && privateWindows(suite);
const [folder, out] = ['C:\\Program Files\\My Erlang é', scratch()];
const packageFile = (extension) => join(out, `otp_win64_${release.otpVersion}.${extension}`);
const erlsrv = (...args) => windows.run(`${folder}\\erts-${release.ertsVersion}\\bin\\erlsrv.exe`, ...args);
let before = {};

async function evaluate(expression, flags = [], erl = `${folder}\\bin\\erl.exe`) {
  const { stdout, stderr } = await windows.run(
    erl,
    '-noinput',
    ...flags,
    '-eval',
    `io:format("~0tp", [${expression}]), halt().`,
  );
  return stdout + stderr;
}

// Stopping a service ends its epmd, and one that a caller started would keep the caller's output open.
const caller = ['-name', 'caller@127.0.0.1', '-setcookie', 'demo', '-start_epmd', 'false', '-dist_listen', 'false'];
const rpc = (node, rest) => `rpc:call('${node}@127.0.0.1', ${rest})`;
const call = (node, rest) => evaluate(rpc(node, rest), caller);

/** Calls `probe` until it gives `wanted`, for up to 40 tries. */
async function eventually(probe, wanted) {
  for (let tries = 1; tries < 40 && (await probe()) !== wanted; tries++) await sleep(500);
  assert.is(await probe(), wanted);
}

test('the installer runs silently into a folder with a space', async () => {
  // A service under release handling is named after the release.
  const project = readFileSync(join(projectRoot, 'test/platforms/windows/otp-cross.json'), 'utf8');
  const projectFolder = scratch({ 'otp-cross.json': project.replace('handled_25', `handled_${release.name}`) });
  const flags = ['--apps', 'ssl,compiler,os_mon', '--slim', '--project', join(projectFolder, 'otp-cross.json')];
  const packaged = await cli(['package', releaseFolder, '--format', 'nsis,zip', '--out', out, ...flags]);
  assert.is(packaged.exitCode, 0, packaged.all);

  // Services get the machine's environment, and must stay on loopback with an epmd of their own too.
  const { ERL_EPMD_PORT, ERL_EPMD_ADDRESS, ERL_INETRC } = await launchEnvironment(scratch(), false);
  const network = { ERL_EPMD_PORT, ERL_EPMD_ADDRESS, ERL_INETRC: windowsPath(ERL_INETRC), ERL_AFLAGS: loopbackFlags };
  await windows.setEnvironment(network);
  before = await windows.snapshot();
  assert.is(await windows.install(packageFile('exe'), folder), 0);
  assert.is(await evaluate('{os:type(), erlang:system_info(emu_flavor)}'), '{{win32,nt},jit}');
});

test('it compiles a module and completes a TLS handshake', async () => {
  writeFileSync(windows.local('C:\\answer.erl'), '-module(answer).\n-export([get/0]).\nget() -> 6 * 7.\n');
  assert.is((await windows.run(`${folder}\\bin\\erlc.exe`, 'answer.erl')).exitCode, 0);
  assert.is(await evaluate('answer:get()'), '42');
  const script = windowsPath(join(projectRoot, 'templates/verify/tls.eval')).replaceAll('\\', '/');
  const bindings =
    "[{'Expect', fun(_, Same, Same) -> ok end}, {'Format', fun(F, A) -> lists:flatten(io_lib:format(F, A)) end}]";
  assert.match(await evaluate(`file:script("${script}", ${bindings})`), '{ok,{ok,"tlsv1.3 handshake');
});

test('the services answer a call with their settings, and stop', async () => {
  await eventually(() => call('demo', 'os, type, []'), '{win32,nt}');
  const characters = (text) => `[${[...text].map((character) => character.codePointAt(0))}]`;
  const gives = async (expression, term) =>
    assert.is(await evaluate(`${rpc('demo', expression)} == ${term}`, caller), 'true');
  await gives('init, get_argument, [demo]', `{ok, [[${characters(`${folder}\\a "b"`)}]]}`);
  await gives('os, getenv, ["DEMO"]', characters(`in ${folder}`));
  await eventually(() => call('handled', 'os, type, []'), '{win32,nt}');

  assert.is((await erlsrv('stop', 'Demo $hop é')).exitCode, 0);
  assert.is(await call('demo', 'os, type, []'), '{badrpc,nodedown}');
  rmSync(windows.local(`${folder}\\stopped`));
});

test('heart runs its command when the node dies', async () => {
  // A second node starts it and waits, since heart would end with the process group of a node that we started.
  const args =
    '["-heart", "-noinput", "-env", "HEART_COMMAND", "cmd /c echo restarted> heart.out", "-s", "erlang", "halt"]';
  const outcome = await evaluate(`begin
    open_port({spawn_executable, os:find_executable("erl")}, [{args, ${args}}, stderr_to_stdout]),
    lists:any(fun(_) -> timer:sleep(500), filelib:is_file("heart.out") end, lists:seq(1, 80))
  end`);
  assert.is(outcome, 'true');
});

test('an event reaches an nteventlog callback, unless the event log stores nothing here', async () => {
  writeFileSync(
    windows.local('C:\\event.exe'),
    compile(readFileSync(join(projectRoot, 'test/platforms/windows/event-log.c'))),
  );
  const listener = `-module(listener).
    -export([listen/0, pass_on/2]).
    pass_on(Event, Pid) -> Pid ! Event.
    listen() ->
        {ok, _} = nteventlog:start("test", {listener, pass_on, [self()]}),
        case os:cmd("event.exe") of
            "0" -> receive {_, _, "otp-cross", _, _} -> reached after 10000 -> lost end;
            Error -> {unreadable, Error}
        end.`;
  writeFileSync(windows.local('C:\\listener.erl'), listener);
  await windows.run(`${folder}\\bin\\erlc.exe`, 'listener.erl');
  // Wine 8's event log is stubs: it stores nothing, so a read gives 38, ERROR_HANDLE_EOF.
  assert.match(await evaluate('listener:listen()'), /(reached|\{unreadable,"38"\})$/);
  // nteventlog.exe keeps its place in the log here. That is the user's data, not the installer's.
  await windows.run('reg', 'delete', 'HKLM\\Software\\Ericsson\\Erlang\\EventLogReader', '/f');
});

test('uninstalling stops the other service, and leaves only a file that the user added', async () => {
  writeFileSync(windows.local(`${folder}\\mine.txt`), 'mine');
  assert.is(await windows.uninstall(folder), 0);
  assert.equal(windows.list(folder), ['mine.txt']);
  assert.equal(changes(before, await windows.snapshot()), []);
});

test('the zip runs where it is unpacked', async () => {
  await execa('unzip', ['-q', packageFile('zip'), '-d', windows.local('C:\\un packed')]);
  const root = `un packed/otp_win64_${release.otpVersion}`;
  assert.is(await evaluate('code:root_dir()', [], `C:\\${root.replace('/', '\\')}\\bin\\erl.exe`), `"c:/${root}"`);
});

suite.run();
