import { createHash } from 'node:crypto';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync, inflateRawSync } from 'node:zlib';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../../src/commands/package.js';
import { encodeAdb } from '../../../src/platforms/linux/formats/apk/adb.js';
import { apkVersion } from '../../../src/platforms/linux/formats/apk/version.js';
import { scratch } from '../../support/cli.js';
import { miniRelease, quiet } from './release.js';

// Debian has no apk-tools, so these read the packages as apk-v2(5) and apk-v3(5) describe them.

const digest = (algorithm, bytes) => createHash(algorithm).update(bytes).digest();
const longName = `${'é'.repeat(70)} x`;
const release = miniRelease({ compiler: 'x86_64-linux-musl-gcc' });
writeFileSync(join(release, longName), 'long');
symlinkSync(longName, join(release, 'link'));
const settings = { ...quiet, out: scratch(), formats: ['apk', 'apk-openwrt', 'ipk'], version: '1.2.0-rc.1' };
const [alpine, openWrt] = (await packageRelease(release, settings)).outputs.map(({ file }) => file);

function decode(block, word) {
  const [type, at] = [word >>> 28, word & 0x0fffffff];
  if (type < 2) return type === 0 ? undefined : at;
  if (type < 8) return block.readUIntLE(at, type === 2 ? 4 : 6);
  const width = 2 ** (type - 8);
  if (type < 13) return block.subarray(at + width, at + width + block.readUIntLE(at, width));
  assert.is(at % 4, 0);
  return Array.from({ length: block.readUInt32LE(at) - 1 }, (_none, index) =>
    decode(block, block.readUInt32LE(at + 4 * index + 4)),
  );
}

test("Alpine's package has its metadata first, with the digest of the data, and a checksum for each file", () => {
  assert.is(basename(alpine), 'erlang-otp-1.2.0_rc1-r1.alpine-x86_64.apk');
  const cwd = scratch();
  execaSync('tar', ['-xzf', alpine], { cwd });
  const info = readFileSync(join(cwd, '.PKGINFO'), 'utf8').split('\n');
  for (const line of ['pkgname = erlang-otp', 'pkgver = 1.2.0_rc1-r1', 'arch = x86_64', 'depend = musl'])
    assert.ok(info.includes(line), line);
  assert.is(readFileSync(join(cwd, 'opt/erlang-otp/link'), 'utf8'), 'long');
  const bytes = readFileSync(alpine);
  const data = bytes.subarray(bytes.indexOf(bytes.subarray(0, 8), 1));
  assert.ok(info.includes(`datahash = ${digest('sha256', data).toString('hex')}`));
  assert.ok(gunzipSync(data).includes(`68 APK-TOOLS.checksum.SHA1=${digest('sha1', 'long').toString('hex')}\n`));
});

test("OpenWrt's package has a block for each file, in the order and with the digest that its tree gives", () => {
  const bytes = readFileSync(openWrt);
  const whole = inflateRawSync(bytes.subarray(4));
  assert.is(`${bytes.subarray(0, 4)} ${whole.subarray(0, 8)}`, 'ADBd ADB.pckg');
  const blocks = [];
  for (let at = 8, size = 0; at < whole.length; at += Math.ceil(size / 8) * 8) {
    size = whole.readUInt32LE(at) & 0x3fffffff;
    blocks.push(whole.subarray(at + 4, at + size));
  }
  const [tree, ...data] = blocks;
  const [info, folders] = decode(tree, tree.readUInt32LE(4));
  assert.equal([info[0], info[1], info[4], ...info[14].map(([name]) => name)].map(String), [
    'erlang-otp',
    '1.2.0_rc1-r1',
    'x86_64',
    'ca-bundle',
    'libc',
  ]);
  const files = folders.flatMap(([, , own = []], folder) => own.map((file, index) => [folder + 1, index + 1, file]));
  assert.equal(
    data.map((block) => [
      block.readUInt32LE(0),
      block.readUInt32LE(4),
      block.length - 8,
      digest('sha256', block.subarray(8)),
    ]),
    files.filter(([, , file]) => file[2] > 0).map(([folder, index, file]) => [folder, index, file[2], file[4]]),
  );
  assert.is(String(files.find(([, , [name]]) => String(name) === 'link')[2][5].subarray(2)), longName);
});

test('any tree of numbers and bytes reads back', () => {
  const bytes = fc.constantFrom(1, 255, 256, 65535, 65536).map((size) => Buffer.alloc(size, size));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.integer({ min: 0, max: 2 ** 40 }),
      fc.nat(),
      bytes,
      fc.array(tie('value'), { minLength: 1, maxLength: 4 }),
    ),
  }));
  for (const tree of fc.sample(value, { seed: 16, numRuns: 60 })) {
    const block = encodeAdb(tree);
    assert.equal(decode(block, block.readUInt32LE(4)), tree);
  }
});

test("versions take apk's words, and always fit its grammar", () => {
  const spelt = (version) => apkVersion({ version, revision: '2musl' });
  assert.equal(['1.2.0-beta.2.1', '1.2.0-dev', '1.2.0-3-gabc1234', '1.2.0+build.5', '27.3.4.1'].map(spelt), [
    ...['1.2.0_beta2_p1-r2', '1.2.0_pre-r2', '1.2.0_git3-r2', '1.2.0_p5-r2', '27.3.4.1-r2'],
  ]);
  assert.throws(() => spelt('15B03'), /apk cannot take the version 15B03/);
  const grammar = /^\d+(\.\d+)*[a-z]?(_(alpha|beta|pre|rc|git|p)\d*)*-r2$/;
  fc.assert(
    fc.property(fc.stringMatching(/^1\.\d[-+~][A-Za-z0-9.+~-]{0,20}$/), (version) => grammar.test(spelt(version))),
    { seed: 16 },
  );
});

test('a package for a system with musl warns of glibc, and names the target to use', async () => {
  const messages = [];
  await packageRelease(miniRelease({ compiler: 'powerpc-linux-gnu-gcc' }), {
    ...settings,
    onMessage: (line) => messages.push(line),
  });
  assert.equal(
    messages
      .filter((line) => line.includes('needs glibc'))
      .map((line) => /this (\S+) .*stock (\w+) .*--target (.*)/.exec(line).slice(1).join())
      .sort(),
    ['apk,Alpine,ppc-musl', 'apk-openwrt,OpenWrt,ppc-musl', 'ipk,OpenWrt,ppc-musl'],
  );
});

test.run();
