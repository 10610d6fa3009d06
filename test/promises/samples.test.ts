// Files that version 0.1.0 wrote or accepted are opened whole. Those that take a build are in documents.test.ts.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import {
  cacheUsage,
  checkOseProject,
  findBuildRecord,
  formatDiagnostic,
  initOseProject,
  OtpCrossError,
  readProject,
  readSysroot,
} from 'otp-cross';
import { test as plainTest } from 'uvu';
import * as assert from 'uvu/assert';
import { put } from '../release/fixtures.js';
import { cli, scratch } from '../support/cli.js';
import { miniTree } from '../support/mini-otp.js';
import { assertKept, blobPath, promisedPath, sample, sealed, sha256 } from './promised.js';

const cache = process.env.OTP_CROSS_CACHE;

/** uvu takes an error's `details` for text. Given the library's, it ends the file early, and with success. */
function test(name, body) {
  plainTest(name, async () => {
    try {
      await body();
    } catch (error) {
      if (!(error instanceof OtpCrossError)) throw error;
      assert.unreachable([error.message, ...(error.details.diagnostics ?? []).map(formatDiagnostic)].join('\n'));
    }
  });
}

test('current.json leads to a tree, and its state.json says how it was configured', async () => {
  const TREE = miniTree();
  put(TREE, '.otp-cross/state.json', sample('state.json', { TREE }));
  const cwd = scratch({ '_build/current.json': sample('current.json', { TREE }) });
  const { exitCode, stdout, stderr } = await cli(['boot', '--dry-run', '--json'], { cwd });
  assert.ok(exitCode === 0, `current.json or state.json is not understood:\n${stderr}`);
  const { args, target } = JSON.parse(sample('state.json')).request.configuration;
  const result = JSON.parse(stdout);
  assert.equal([result.tree, result.target, result.configureArgs], [TREE, target, args]);
  // The sample's other inputs are digests of another tree and toolchain, so those do differ.
  assert.not.match(stderr, /damaged|the conf and arguments|the environment|the tree's path/, stderr);
});

test('a cache entry of each kind is listed, with the blobs that it names', () => {
  const content = 'x'.repeat(100_000);
  const samples = { probes: 'probes', releases: 'record', steps: 'step', beams: 'beam', digests: 'digest' };
  for (const [area, name] of Object.entries(samples)) {
    const own = scratch();
    const entry = sealed('key', sample(`${name}.json`, { BLOB: sha256(content) }));
    put(own, `v1/${area}/key`, entry);
    put(own, blobPath(content), content);
    process.env.OTP_CROSS_CACHE = own;
    const listed = cacheUsage().find((each) => each.area === area);
    process.env.OTP_CROSS_CACHE = cache;
    const bytes = entry.length + (entry.includes(sha256(content)) ? content.length : 0);
    assert.equal([listed?.entries, listed?.bytes], [1, bytes], `the cache's v1/${area} is not read`);
  }
});

test("a release's record is found in the cache by its name, and its checksum holds", () => {
  const [key] = readdirSync(promisedPath('samples/releases'));
  const entry = sample(`releases/${key}`);
  put(cache, `v1/releases/${key}`, entry);
  const release = scratch({ 'erts-13.9/bin/beam.smp': 'emulator', 'lib/kernel-1/.keep': '' });
  assert.equal(findBuildRecord(release), JSON.parse(entry.split('\n')[1]), "the cache's v1/releases is not read");
});

test("a sysroot's manifest is read", () => {
  const folder = scratch({ 'otp-cross-sysroot.json': sample('otp-cross-sysroot.json') });
  const { format, ...promised } = JSON.parse(sample('otp-cross-sysroot.json'));
  const read = readSysroot(folder) ?? {};
  assertKept('what is read of otp-cross-sysroot.json', Object.keys(promised), Object.keys(read));
  for (const [name, value] of Object.entries(promised)) assert.equal(read[name], value, name);
});

test('otp-cross.json can hold every setting', () => {
  for (const text of [sample('otp-cross.json'), '{"xcompConf": "board.conf"}']) {
    const read = readProject(join(scratch({ 'otp-cross.json': text }), 'otp-cross.json'));
    for (const [name, value] of Object.entries(parse(text))) {
      assert.equal(JSON.stringify(read[name]), JSON.stringify(value), `otp-cross.json's ${name} is not read`);
    }
  }
});

const settingsIn = (text) => text.match(/^\w+(?=\+?=)/gm);

test('board.cfg is accepted, and a new one has its settings', () => {
  const folder = scratch();
  initOseProject(folder);
  assertKept(
    'a new board.cfg',
    settingsIn(sample('board.cfg')),
    settingsIn(readFileSync(join(folder, 'board.cfg'), 'utf8')),
  );
  put(folder, 'board.cfg', sample('board.cfg'));
  const { diagnostics, files } = checkOseProject(folder);
  assert.equal(diagnostics, []);
  assert.ok(files.includes(join(folder, 'board.cfg')), 'board.cfg is not checked');
});

test('board.cfg can hold every setting', () => {
  const names = sample('board-settings.txt').trim().split(/\s+/);
  const text = [...names, 'NEVER_A_SETTING'].map((name) => `${name}=1\n`).join('');
  const { diagnostics } = checkOseProject(join(scratch({ 'board.cfg': text }), 'board.cfg'));
  const unknown = diagnostics.filter(({ code }) => code === 'ose-unknown-setting').map(({ variable }) => variable);
  assert.equal(unknown, ['NEVER_A_SETTING'], `board.cfg does not know ${unknown.join(', ')}`);
});

plainTest.run();
