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
import { snapshot } from '../platforms/linux/release.js';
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

const serviceKey = 'HKLM\\System\\CurrentControlSet\\Services\\demo';
const answers = () => eventually(() => call('demo', 'os, getenv, ["DEMO_VERSION"]'), 'false');
let upgrade = '';

test('an upgrade that meets a locked file leaves the old service running', async () => {
  const { windows: settings } = JSON.parse(
    readFileSync(join(projectRoot, 'test/platforms/windows/otp-cross.json'), 'utf8'),
  );
  const services = [{ ...settings.services[0], env: { DEMO_VERSION: 'next' }, stopAction: 'init:stop().' }];
  const project = join(scratch({ 'otp-cross.json': JSON.stringify({ windows: { services } }) }), 'otp-cross.json');
  const flags = ['--apps', 'sasl', '--slim', '--project', project, '--version', '99'];
  upgrade = (await cli(['package', releaseFolder, '--format', 'nsis', '--out', out, ...flags])).stdout.split('\n')[0];
  assert.is((await erlsrv('start', 'Demo $hop é')).exitCode, 0);

  // It holds a file without sharing it, while it runs the rest of its command line.
  const holder = `#include <windows.h>
    int wmain(int count, wchar_t **words) {
      STARTUPINFOW startup = { sizeof startup }; PROCESS_INFORMATION child; DWORD status = 9;
      if (CreateFileW(words[1], GENERIC_READ, FILE_SHARE_READ, 0, OPEN_EXISTING, 0, 0) == INVALID_HANDLE_VALUE) return 8;
      if (CreateProcessW(0, words[2], 0, 0, 0, 0, 0, 0, &startup, &child) && !WaitForSingleObject(child.hProcess, INFINITE))
        GetExitCodeProcess(child.hProcess, &status);
      return status;
    }`;
  writeFileSync(windows.local('C:\\hold.exe'), compile(holder, '-municode'));
  const files = snapshot(windows.local(`${folder}\\lib`));
  const locked = `${folder}\\releases\\${release.name}\\OTP_VERSION`;
  assert.is((await windows.run('C:\\hold.exe', locked, `${windowsPath(upgrade)} /S /D=${folder}`)).exitCode, 2);
  assert.equal(snapshot(windows.local(`${folder}\\lib`)), files);
  await answers();
});

test('an upgrade that is killed among the files leaves the old service able to start', async () => {
  const killer = `#include <windows.h>
    int wmain(int count, wchar_t **words) {
      STARTUPINFOW startup = { sizeof startup }; PROCESS_INFORMATION child;
      if (!CreateProcessW(0, words[2], 0, 0, 0, 0, 0, 0, &startup, &child)) return 9;
      while (GetFileAttributesW(words[1]) == INVALID_FILE_ATTRIBUTES) if (!WaitForSingleObject(child.hProcess, 1)) return 8;
      return !TerminateProcess(child.hProcess, 1);
    }`;
  writeFileSync(windows.local('C:\\kill.exe'), compile(killer, '-municode'));
  assert.is(
    (await windows.run('C:\\kill.exe', `${folder}\\.upgrade\\old\\100`, `${windowsPath(upgrade)} /S /D=${folder}`))
      .exitCode,
    0,
  );
  assert.is((await erlsrv('start', 'Demo $hop é')).exitCode, 0);
  await answers();
});

test("the next upgrade finishes, keeps the service's account, and removes the service that it no longer has", async () => {
  const account = 'NT AUTHORITY\\LocalService';
  const setter = `#include <windows.h>
    int wmain(int count, wchar_t **words) {
      SC_HANDLE service = OpenServiceW(OpenSCManagerW(0, 0, SC_MANAGER_CONNECT), L"demo", SERVICE_CHANGE_CONFIG);
      return !ChangeServiceConfigW(service, SERVICE_NO_CHANGE, SERVICE_NO_CHANGE, SERVICE_NO_CHANGE, 0, 0, 0, 0, words[1], 0, 0);
    }`;
  writeFileSync(windows.local('C:\\account.exe'), compile(setter, '-municode'));
  assert.is((await windows.run('C:\\account.exe', account)).exitCode, 0);
  assert.is(await windows.install(upgrade, folder), 0);
  await eventually(() => call('demo', 'os, getenv, ["DEMO_VERSION"]'), '"next"');
  assert.is(await call('demo', 'os, getenv, ["DEMO"]'), 'false');
  const after = await windows.snapshot();
  assert.is(after[`${serviceKey}\\ObjectName`.toLowerCase()], account);
  assert.equal(
    Object.keys(after).filter((name) => /handled|erlsrvupgrade/.test(name)),
    [],
  );
  rmSync(windows.local(`${folder}\\stopped`));
  assert.not.ok(windows.list(folder).some((path) => /^(lib\/ssl|\.upgrade)/.test(path)));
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
