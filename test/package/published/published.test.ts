import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { formatIndex } from '../../../src/package/published/index-file.js';
import { readPrivateKey } from '../../../src/package/published/keys.js';
import { walk } from '../../../src/system/files/walk.js';
import { miniRelease, reportIn } from '../../platforms/linux/release.js';
import { cli, scratch } from '../../support/cli.js';
import { edit, miniTree } from '../../support/mini-otp.js';
import { serveMirror } from '../../support/mirror.js';

const tree = miniTree();
edit(
  join(tree, 'Makefile.in'),
  'release:\n',
  `release:\n\tmkdir -p $(RELEASE_ROOT) && cp -R ${miniRelease()}/. $(RELEASE_ROOT)\n`,
);
const [home, out] = [scratch(), scratch()];
const [tarball, keyFile, index] = [join(home, 'otp.tar'), join(home, 'key'), join(out, 'runtimes.json')];
await create({ file: tarball, cwd: join(tree, '..') }, ['otp']);
const key = (await cli(['runtime', 'keygen', keyFile])).stdout;

const asked = ['--target=x86_64', '--no-check', '--no-probe', '--no-verify', '--', 'erl_xcomp_sysroot=/'];
const build = (...more) =>
  cli(['runtime', 'build', '--otp', tarball, '--out', out, '--key', keyFile, ...more, ...asked], { cwd: home });
const first = await build();
const listed = () => JSON.parse(readFileSync(index, 'utf8')).runtimes;

/** Ships from a copy of the folder on loopback, with a new cache. `change` may spoil the copy. */
async function shipFrom(change = (_folder) => {}, flags = [], env = {}) {
  const [folder, cwd, cache] = [scratch(), scratch(), scratch()];
  cpSync(out, folder, { recursive: true });
  change(folder);
  const server = await serveMirror(folder);
  writeFileSync(join(cwd, 'otp-cross.json'), JSON.stringify({ runtimes: { url: server.url, key } }));
  const run = (args) => cli(args, { cwd, env: { OTP_CROSS_CACHE: cache, ...env } });
  const result = await run(['ship', ...flags, ...asked]).finally(server.close);
  return { ...result, cwd, cache, run };
}

test('a key is private, and is never replaced', async () => {
  const before = readFileSync(keyFile, 'utf8');
  assert.match(key, /^ed25519:[\w-]{43}$/);
  assert.is(statSync(keyFile).mode & 0o777, 0o600);
  assert.equal([(await cli(['runtime', 'keygen', keyFile])).exitCode, readFileSync(keyFile, 'utf8')], [2, before]);
});

test('runtime build writes flat names, with the index last, and names no folder of this machine', () => {
  assert.is(first.exitCode, 0, first.all);
  const [{ file }] = listed();
  assert.match(file, /^otp-[\d.]+-x86_64-[\da-f]{12}\.tar\.gz$/);
  assert.equal(
    [first.stdout.split('\n'), readdirSync(out)],
    [
      [join(out, file), index],
      [file, 'runtimes.json'],
    ],
  );
  assert.not.match(readFileSync(index, 'utf8'), home);
});

test('ship takes the runtime and builds nothing, and can do so again offline', async () => {
  const { exitCode, all, cwd, cache, run } = await shipFrom();
  assert.is(exitCode, 0, all);
  assert.equal([readdirSync(join(cwd, '_build')), existsSync(join(cache, 'v1/trees'))], [['packages'], false]);
  const manifest = reportIn(join(cwd, '_build/packages'), '.manifest.json');
  assert.is(manifest.source.sha256, listed()[0].source.sha256);
  assert.not.match(JSON.stringify(manifest), home);
  assert.is((await run(['ship', '--offline', '--format=oci', ...asked])).exitCode, 0);
  assert.match((await run(['runtime', 'list', '--offline'])).stdout, /x86_64 +--no-probe erl_xcomp_sysroot=\/ .* yes/);
});

test('what is not signed, or not what was signed, is refused and not kept', async () => {
  const [{ file }] = listed();
  const flip = (folder) => {
    const bytes = readFileSync(join(folder, file));
    bytes[9] ^= 1;
    writeFileSync(join(folder, file), bytes);
  };
  const other = (await cli(['runtime', 'keygen', join(scratch(), 'key')])).stdout;
  for (const [change, flags, message] of [
    [flip, [], 'does not have the SHA-256'],
    [(folder) => writeFileSync(join(folder, file), 'x', { flag: 'a' }), [], 'is larger than'],
    [(folder) => edit(join(folder, 'runtimes.json'), '"bytes": ', '"bytes": 1'), [], 'is not an index of runtimes'],
    [(folder) => writeFileSync(join(folder, 'runtimes.json'), '<html>'), [], 'is not an index of runtimes'],
    [undefined, ['--runtimes-key', other], 'is not an index of runtimes'],
  ]) {
    const { exitCode, stderr, cwd, cache } = await shipFrom(change, flags);
    assert.match(stderr, message);
    const kept = walk(cache).filter(({ path }) => (message.includes('index') ? /\/.*\// : /sysroots\//).test(path));
    assert.equal([exitCode, kept, existsSync(join(cwd, '_build'))], [1, [], false]);
  }
});

test('a runtime that does not fit is not taken', async () => {
  const { exitCode, all, cwd } = await shipFrom(undefined, ['--otp', tarball], { CFLAGS: '-O1' });
  assert.is(exitCode, 0, all);
  assert.match(all, /No published runtime fits x86_64, so it is built: .* not CFLAGS=-O1 /);
  assert.is(reportIn(join(cwd, '_build/packages'), '.manifest.json').conf.variables.CFLAGS, '-O1');
});

test('runtimes need their key, and an index keeps its own', async () => {
  const before = readFileSync(index, 'utf8');
  const other = join(scratch(), 'key');
  await cli(['runtime', 'keygen', other]);
  for (const [{ exitCode, stderr }, message] of [
    [await cli(['runtime', 'list', '--runtimes', out]), 'only with the key'],
    [await cli(['runtime', 'list', '--runtimes', out, '--runtimes-key', 'x']), 'public key is not valid'],
    [await cli(['runtime', 'list', '--runtimes', home, '--runtimes-key', key]), 'there is no '],
    [await build('--key', index), 'does not hold an Ed25519 private key'],
    [await build('--key', other), 'give the key that signed it'],
  ]) {
    assert.match(stderr, message);
    assert.is(exitCode, 2);
  }
  assert.is(readFileSync(index, 'utf8'), before);
});

test('runtime build adds a runtime only when a library has an update', async () => {
  const again = await build();
  assert.equal([again.exitCode, again.stdout], [0, ''], again.all);
  const [runtime] = listed();
  const old = { ...runtime, sha256: '0'.repeat(64), parts: runtime.parts.map((part) => ({ ...part, version: '0.1' })) };
  writeFileSync(index, formatIndex([old], readPrivateKey(readFileSync(keyFile, 'utf8'), '')));
  assert.match((await build()).stderr, 'has an older busybox');
  assert.equal(
    listed().map(({ parts }) => parts),
    [old.parts, runtime.parts],
  );
});

test.run();
