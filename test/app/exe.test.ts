import { once } from 'node:events';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../src/commands/package.js';
import { packArchive } from '../../src/package/executable/archive.js';
import { embed } from '../../src/package/executable/embed.js';
import { compileLauncher } from '../../src/package/executable/launcher.js';
import { ownName, payloadOf, unpackedFolder } from '../../src/package/executable/settings.js';
import { readRelease } from '../../src/release/layout/read.js';
import { findTarget } from '../../src/target/find.js';
import { applicationFiles } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { elixirProgram } from '../support/languages.js';
import { runtime } from './stage.js';

async function executable(files) {
  const options = { app: scratch(files), out: scratch(), formats: ['exe'], strip: false, onMessage: () => {} };
  return (await packageRelease(runtime, options)).outputs[0].file;
}

const code = `
main(["wait"]) -> io:format("~s~n", [os:getpid()]), timer:sleep(infinity);
main(Words) ->
    io:format("~w~n~s", [Words, case io:get_line("") of eof -> ""; Line -> Line end]),
    halt(7).`;
const program = await executable(applicationFiles('echo', { code }));
const start = (args, HOME, options = {}) =>
  execa(program, args, { env: { HOME, LC_ALL: 'C.UTF-8' }, extendEnv: false, reject: false, input: '', ...options });

test('arguments, standard input and the exit status pass through, with no PATH', async () => {
  const words = ['two words', 'å€😀', '-eval', 'halt(1).', '+S', '-extra', '--', '', '-args_file', '"$x"'];
  const HOME = scratch();
  const { stdout, exitCode, stderr } = await start(words, HOME, { input: 'a line\n' });
  const [echoed, line] = stdout.split('\n');
  assert.equal(
    JSON.parse(echoed).map((points) => String.fromCodePoint(...points)),
    words,
    stderr,
  );
  assert.equal([line, exitCode], ['a line', 7]);
  assert.is(statSync(join(HOME, '.cache/echo')).mode & 0o777, 0o700);
});

test('app.main names an Elixir module, whose main/1 gets strings in any locale, with its NIF and runtime.exs', async () => {
  const file = await executable({ ...elixirProgram(), 'otp-cross.json': '{"app": {"main": "Cli.Main"}}' });
  const options = { env: { HOME: scratch(), PLACE: 'here' }, extendEnv: false, reject: false };
  const { stdout, stderr, exitCode } = await execa(file, ['--count', '7', 'å €'], options);
  assert.equal([stdout, stderr, exitCode], ['["å €"]|other|true|here', '', 7]);
});

test("with mix's `app: nil`, the application is not started, and has its settings", async () => {
  const file = await executable({
    ...elixirProgram('escript: [main_module: Cli.Main, app: nil]'),
    'config/config.exs': 'import Config\nconfig :cli, place: "compiled"',
    'config/runtime.exs': 'import Config',
  });
  const { stdout } = await execa(file, ['--count', '0'], { env: { HOME: scratch() }, extendEnv: false });
  assert.is(stdout, '[]|other|false|compiled');
});

test('the program is the process that was started, so signals reach it', async () => {
  const child = start(['wait'], scratch());
  assert.is(Number(await once(child.stdout, 'data')), child.pid);
  child.kill('SIGINT');
  assert.is((await child).signal, 'SIGINT');
});

test('copies that start at once unpack once, and clear away what a killed one left', async () => {
  const HOME = scratch({ '.cache/echo/.partial/lib/half': '' });
  const results = await Promise.all([1, 2, 3, 4].map(() => start([], HOME)));
  assert.equal(
    results.map(({ exitCode }) => exitCode),
    [7, 7, 7, 7],
  );
  assert.match(readdirSync(join(HOME, '.cache/echo')).sort().join(), /^\.lock,1\.2\.3-[0-9a-f]{16}$/);
});

test('with no room it says so and leaves nothing, and it works once there is room', async () => {
  const HOME = scratch();
  const cramped = await execa('/bin/sh', ['-c', 'ulimit -f 100; exec "$0"', program], {
    env: { HOME },
    extendEnv: false,
    reject: false,
  });
  assert.is(cramped.exitCode, 126);
  assert.match(cramped.stderr, /^echo: cannot unpack into .*\n {2}fix: set RELEASE_UNPACK_DIR/);
  assert.equal(readdirSync(join(HOME, '.cache/echo')), ['.lock']);
  assert.is((await start([], HOME)).exitCode, 7);
});

test('a folder that others can write to is not used', async () => {
  const shared = scratch();
  mkdirSync(join(shared, 'echo'));
  chmodSync(join(shared, 'echo'), 0o777);
  const { exitCode, stderr } = await start([], '', { env: { TMPDIR: scratch(), RELEASE_UNPACK_DIR: shared } });
  assert.equal([exitCode, readdirSync(join(shared, 'echo'))], [126, []], stderr);
});

test('a damaged file is not run', async () => {
  const copy = join(scratch(), 'echo');
  copyFileSync(program, copy);
  const bytes = readFileSync(copy);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(copy, bytes);
  const { exitCode, stderr } = await execa(copy, { env: { HOME: scratch() }, extendEnv: false, reject: false });
  assert.equal([exitCode, stderr], [126, 'echo: cannot start echo: the file is damaged; copy it again']);
});

test('a release has its start commands, and OTP itself is refused', async () => {
  const node = await executable(applicationFiles('node', { code: 'says() -> hello.' }));
  assert.is(
    (await execa(node, ['eval', 'node:says()'], { env: { HOME: scratch(), XDG_CACHE_HOME: '' } })).stdout,
    'hello',
  );
  assert.match((await cli(['package', runtime, '--format=exe'])).stderr, '--format exe is for an application');
});

test('a first start removes older versions, unless they run or were written in', async () => {
  const [launcher, parent] = [
    await compileLauncher({ ...readRelease(runtime), provenance: { roots: [] } }, scratch(), quietContext()),
    scratch(),
  ];
  const archive = await packArchive([{ path: 'data' }, { path: 'beam.smp', source: realpathSync('/bin/sh') }]);
  const env = { RELEASE_UNPACK_DIR: parent };
  const folderOf = (version) => `${version}-${'0'.repeat(16)}`;
  const started = async (version, ...words) => {
    const file = join(scratch(), 'program');
    const payload = payloadOf('x', folderOf(version), { commands: { '': words }, variables: {} }, archive);
    await writeFile(file, embed(launcher, payload), { mode: 0o755 });
    const child = execa(file, { env });
    await once(child.stdout, 'data');
    return { child };
  };
  // Each start of an older version leaves the newer ones alone.
  for (const version of ['1.11', '1.10.1', '1.10-rc1', '1.9', '1.8']) await (await started(version, '/bin/echo')).child;
  const running = [
    await started('1.7', '/bin/sh', '-c', 'echo; exec cat'),
    // As a daemon does, it closes what it has inherited.
    await started('1.6', '/bin/bash', '-c', 'exec 10<&- "$0" -c "echo; read x || :"', `${unpackedFolder}/beam.smp`),
  ];
  writeFileSync(join(parent, 'x', folderOf('1.8'), 'data/mine'), '');
  mkdirSync(join(parent, 'x', folderOf('1.5')));
  await (await started('1.10', '/bin/echo')).child;
  for (const { child } of running) child.stdin.end();
  assert.equal(readdirSync(join(parent, 'x')).sort(), [
    '.lock',
    ...['1.10', '1.10.1', '1.11', '1.5', '1.6', '1.7', '1.8'].map(folderOf),
  ]);
});

test('a stripped copy still holds the application', async () => {
  const copy = join(scratch(), 'echo');
  await execa('strip', ['-o', copy, program]);
  assert.is((await execa(copy, { env: { HOME: scratch() }, extendEnv: false, reject: false, input: '' })).exitCode, 7);
});

test('any text reaches the launcher as it is, on a 32-bit big-endian CPU too', async () => {
  const texts = fc
    .sample(fc.string({ unit: 'binary' }), { seed: 17, numRuns: 200 })
    .map((text) => ['\0', unpackedFolder, ownName].reduce((rest, mark) => rest.replaceAll(mark, ''), text));
  const launching = { commands: { '': ['/usr/bin/printf', '%s\\0', ...texts] }, variables: {} };
  const payload = payloadOf('texts', '1', launching, await packArchive([]));
  const powerpc = { ...readRelease(runtime), target: findTarget('ppc'), provenance: { roots: [] } };
  const file = join(scratch(), 'texts');
  await writeFile(file, embed(await compileLauncher(powerpc, scratch(), quietContext()), payload), { mode: 0o755 });
  const env = { RELEASE_UNPACK_DIR: scratch() };
  const { stdout } = await execa('qemu-ppc', ['-L', '/usr/powerpc-linux-gnu', file], { env });
  assert.equal(stdout.split('\0'), [...texts, '']);
});

test.run();
