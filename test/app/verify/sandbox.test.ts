import { chmodSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { findProgram } from '../../../src/system/exec/tools.js';
import { isRoot, unprivileged } from '../../../src/system/sandbox/sandbox.js';
import { byName, fingerprint, processesNaming } from '../../release/fixtures.js';
import { cli, projectRoot, scratch } from '../../support/cli.js';
import { runtime, stage } from '../stage.js';
import { database, probeFiles, seeing, verify } from './subject.js';

let dir = '';
test.before(async () => {
  ({ dir } = await stage(probeFiles, { service: { env: { KEPT: 'a "$b` \\c', REPLACED: 'service' } } }));
  chmodSync(join(dir, 'lib/probe-1.2.3/priv/seed'), 0o600);
});

const refusal = 'bwrap: No permissions to create new namespace';
const inContainer = { PATH: `${scratch({ bwrap: `#!/bin/sh\necho '${refusal}' >&2\nexit 1\n` })}:${process.env.PATH}` };
const writeKey = 'file:write_file(code:priv_dir(probe) ++ "/node.key", "key")';

test("the application reaches neither the machine's network nor its files, and has no privilege", async () => {
  const [{ received, send }, folder] = [await database(), scratch({ data: 'real' })];
  for (const path of [folder, join(folder, 'data')]) chmodSync(path, 0o777);
  const code = `{${send}, file:write_file("${folder}/data", "x"), file:read_file(code:priv_dir(probe) ++ "/seed"),
    list_to_integer(string:trim(os:cmd("id -u"))), filelib:is_dir("/proc/${process.pid}"),
    file:write_file("/var/lib/probe/made", ""), filelib:is_file(os:getenv("HOME") ++ "/made")}`;
  const { smoke } = await verify(dir, seeing(code));
  assert.is(smoke, `passed: {econnrefused,{error,enoent},{ok,<<seed>>},${unprivileged().uid},false,ok,true}`);
  assert.equal(
    [received, readFileSync(join(folder, 'data'), 'utf8'), existsSync('/var/lib/probe')],
    [[], 'real', false],
  );
});

test('it has the files, the writable paths and the low ports that its package would give it', async () => {
  const service = { writablePaths: ['/var/log/probe', '/etc/probe/made'], capabilities: ['CAP_NET_BIND_SERVICE'] };
  const contents = ['/etc/probe/', '/usr/share/probe/seed', '/var/lib/probe/'].map((dst) => ({ src: 'seed', dst }));
  const cwd = scratch({ seed: 'seed', 'otp-cross.json': JSON.stringify({ app: { service }, contents }) });
  const code = `{[element(2, file:read_file(F ++ "/probe/seed")) || F <- ["/etc", "/usr/share", "/var/lib"]],
    [file:write_file(F ++ "/new", "") || F <- ["/var/log/probe", "/etc/probe/made", "/etc/probe", "/etc"]],
    element(1, gen_tcp:listen(443, [{ip, loopback}]))}`;
  for (const caller of [[], ...(isRoot() ? [['unshare', '--map-user=1000', '--map-group=1000']] : [])]) {
    const { stdout } = await execa(
      'env',
      [...caller, join(projectRoot, 'build'), 'verify', dir, '--json', ...seeing(code)],
      { cwd },
    );
    const { smoke } = byName(JSON.parse(stdout));
    assert.is(smoke, 'passed: {[<<seed>>,<<seed>>,<<seed>>],[ok,ok,{error,erofs},{error,erofs}],ok}');
  }
  assert.equal(['/etc/probe', '/var/log/probe'].filter(existsSync), []);
});

test('its variables are service.env, then the project file, then the flags, and no others of the caller', async () => {
  const project = { app: { verify: { env: { REPLACED: 'project', TAKEN: null, FLAG: 'project', ABSENT: null } } } };
  const cwd = scratch({ 'otp-cross.json': JSON.stringify(project) });
  const smoke = 'printf %s "$KEPT,$REPLACED,$TAKEN,$FLAG,${ABSENT-unset},${DB_PASSWORD-unset},$LANG"';
  const check = '"project" = os:getenv("REPLACED"), false = os:getenv("DB_PASSWORD")';
  const flags = ['--verify-env=FLAG=a=b', `--verify-env=AT_START=${check}`, '--smoke', smoke];
  const seen = await verify(dir, flags, { cwd, env: { TAKEN: 'caller', DB_PASSWORD: 'made-up' } });
  assert.is(seen.smoke, 'passed: a "$b` \\c,project,caller,a=b,unset,unset,C.UTF-8');
});

test("the smoke command reads its folder, cannot write there, and shares the node's processes", async () => {
  const cwd = scratch({ 'check.sh': '#!/bin/sh\ntouch made check.sh 2>&-; test -d "/proc/$(probe pid)" && id -u\n' });
  const before = fingerprint(cwd);
  assert.is((await verify(dir, ['--smoke=./check.sh'], { cwd })).smoke, `passed: ${unprivileged().uid}`);
  assert.is(fingerprint(cwd), before);
});

test('a smoke command that hangs is ended, and the node still stops', async () => {
  const { smoke, stop } = await verify(dir, ['--smoke=sleep 600', '--timeout=15']);
  assert.match(smoke, 'failed: it was still running after 15 s');
  assert.match(stop, 'passed');
});

test('a write in its own release is named, and does not reach the bundle', async () => {
  const before = fingerprint(dir);
  const { exitCode, smoke, stderr } = await verify(dir, seeing(writeKey));
  assert.equal([exitCode, smoke, fingerprint(dir)], [0, 'passed: {error,erofs}', before]);
  assert.match(stderr, /warning: probe writes lib\/probe-1.2.3\/priv\/node.key in its own release.*\n +fix: .*HOME/);
});

test('an application that dies of such a write fails, though it only opens the file', async () => {
  const open = '{ok, _} = file:open(code:priv_dir(probe) ++ "/seed", [read, write])';
  const { exitCode, boot } = await verify(dir, [`--verify-env=AT_START=${open}`]);
  assert.is(exitCode, 1);
  assert.match(boot, /^failed: .*could not write lib\/probe-1.2.3\/priv\/seed in its release; fix: .*HOME/);
});

test("a node's error has lines of its own, and a want of the network is named", async () => {
  const { send } = await database();
  const { stdout } = await cli(['verify', dir, `--verify-env=AT_START=ok = ${send.replace(/\s+/g, ' ')}`]);
  assert.match(stdout, /^FAILED +boot +the node exited with status 1\n( +\| .*\n){2,13} +fix: .*verify\.network/m);
  assert.match(stdout, /\| .*badmatch,econnrefused/);
});

test('with the network of the machine it reaches a service, and still no file', async () => {
  const [{ received, send }, folder] = [await database(), scratch()];
  const flags = [
    ...seeing(`{${send}, filelib:is_dir("${folder}")}`),
    '--verify-network=host',
    '--verify-env=DB_PASSWORD',
  ];
  const { smoke } = await verify(dir, flags, { env: { DB_PASSWORD: 'made-up' } });
  assert.equal([smoke, received], ['passed: {ok,false}', ['made-up']]);
});

test('with no sandbox nothing starts, unless the network is allowed; then it is still a copy with clean variables', async () => {
  const [{ received, send }, before] = [await database(), fingerprint(dir)];
  const [flags, env] = [seeing(`{${send}, string:trim(os:cmd("id -u"))}`), { ...inContainer, DB_PASSWORD: 'made-up' }];
  const refused = await verify(dir, flags, { env });
  for (const name of ['boot', 'modules', 'smoke', 'stop'])
    assert.match(refused[name], `skipped: no sandbox can be made (${refusal})`);
  assert.match(refused.binaries, 'passed');
  assert.match(refused.stderr, 'warning: probe was not started');
  assert.equal([refused.exitCode, received], [0, []]);

  const allowed = await verify(dir, [...flags, '--verify-network=host'], { env });
  assert.equal([allowed.smoke, received], [`passed: {ok,${unprivileged().uid}}`, ['none']]);
  const writer = await verify(dir, [...seeing(writeKey), '--verify-network=host'], { env });
  assert.equal([writer.smoke, fingerprint(dir)], ['passed: {error,eacces}', before]);
});

test("a local --run-with is in the sandbox, and a remote one needs the machine's network", async () => {
  const wrapper = join(scratch({ wrap: '#!/bin/sh\nWRAPPED=yes exec "$@"\n' }), 'wrap');
  const local = await verify(dir, [...seeing('{os:getenv("WRAPPED"), os:getenv("TMPDIR")}'), '--run-with', wrapper]);
  assert.is(local.smoke, 'passed: {yes,/tmp}');

  const board = ['--run-with', `cd / && TMPDIR=${scratch()} sh -c`];
  assert.match((await verify(dir, board)).boot, 'skipped: no sandbox can be made (it is to run on another machine)');
  const check = '--verify-env=AT_START="service" = os:getenv("REPLACED"), false = os:getenv("DB_PASSWORD")';
  const remote = await verify(dir, [...board, check, '--verify-network=host'], { env: { DB_PASSWORD: 'made-up' } });
  assert.equal([remote.exitCode, remote.stop], [0, 'passed: init:stop() ended it with status 0']);
});

for (const [where, env] of Object.entries({ 'in a sandbox': {}, 'with no sandbox': inContainer })) {
  test(`${where}, a port program does not outlive SIGKILL`, async () => {
    const [mark, TMPDIR] = [`600.${process.pid}`, scratch()];
    // The folder that a killed run leaves must be one that the tests remove.
    for (const path of [TMPDIR, join(TMPDIR, '..')]) chmodSync(path, 0o711);
    const code = `os:cmd("setsid sleep 600" ++ ".${process.pid}")`;
    const child = cli(['verify', dir, '--verify-network=host', `--verify-env=AT_START=${code}`], {
      env: { ...env, TMPDIR },
    });
    const reaches = async (alive) => {
      for (let turn = 0; turn < 600 && processesNaming(mark).length > 0 !== alive; turn++) await setTimeout(100);
      assert.is(processesNaming(mark).length > 0, alive);
    };
    await reaches(true);
    child.kill('SIGKILL');
    await child;
    await reaches(false);
  });
}

(isRoot() ? test : test.skip)('an ordinary user gets the same sandbox', async () => {
  const { send, received } = await database();
  const args = ['verify', dir, '--json', ...seeing(`{${send}, ${writeKey}, string:trim(os:cmd("id -u"))}`)];
  const { stdout } = await execa(
    'unshare',
    ['--map-user=1000', '--map-group=1000', join(projectRoot, 'build'), ...args],
    { cwd: scratch() },
  );
  assert.equal([byName(JSON.parse(stdout)).smoke, received], ['passed: {econnrefused,{error,erofs},1000}', []]);
});

(isRoot() ? test : test.skip)("the machine's own configuration of the application is not seen", async () => {
  // In a mount namespace, so that the machine's /etc stays as it is.
  const layer = scratch({ 'probe/environment': 'SEEN="yes"\n', 'probe/sys.config': 'damaged' });
  chmodSync(layer, 0o755);
  const line = 'mount -t overlay -o "lowerdir=$0:/etc" overlay /etc && exec "$@"';
  const args = [
    join(projectRoot, 'build'),
    'verify',
    dir,
    '--json',
    ...seeing('{os:getenv("SEEN"), file:list_dir("/etc/probe")}'),
  ];
  const { stdout } = await execa('unshare', ['--mount', 'sh', '-c', line, layer, ...args], { cwd: scratch() });
  assert.is(byName(JSON.parse(stdout)).smoke, 'passed: {false,{ok,[]}}');
});

test('a missing bubblewrap is reported before anything is built', async () => {
  const PATH = scratch();
  for (const name of ['node', 'find', 'gzip', 'tar']) symlinkSync(findProgram(name), join(PATH, name));
  const app = scratch(probeFiles);
  for (const command of [
    ['ship', '--offline', '--otp=absent', '--target=x86_64'],
    ['package', runtime, '--verify'],
  ]) {
    const { exitCode, stderr } = await cli([...command, '--app', app, '--out', scratch()], { env: { PATH } });
    assert.is(exitCode, 2);
    assert.match(stderr, /^error: missing .*\bbwrap\n +fix: .*bubblewrap/m, stderr);
  }
});

test.run();
