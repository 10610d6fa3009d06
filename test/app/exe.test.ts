import { once } from 'node:events';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../src/commands/package.js';
import { cString } from '../../src/package/executable/settings.js';
import { applicationFiles } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';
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

test('any text is the same text to a C compiler', () => {
  const texts = fc
    .sample(fc.string({ unit: 'binary' }), { seed: 17, numRuns: 200 })
    .map((text) => `${text.replaceAll('\0', '')}??/"\\`);
  const source = `#include <stdio.h>\nint main(void) { ${texts.map((text) => `fputs(${cString(text)}, stdout); putchar(0);`).join('\n')} }`;
  const cwd = scratch({ 'main.c': source });
  assert.equal(execaSync('sh', ['-c', 'gcc -trigraphs main.c && ./a.out'], { cwd }).stdout.split('\0'), [...texts, '']);
});

test.run();
