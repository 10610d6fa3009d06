// Signed apk packages, and the repositories of Alpine, OpenWrt and Yocto. Debian has no apk-tools, so the test with it
// runs only where $OTP_CROSS_TEST_APK names that program.
import { createHash, generateKeyPairSync } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync, inflateRawSync } from 'node:zlib';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../../src/commands/package.js';
import { makeRepository } from '../../../src/commands/repo.js';
import { decodeAdb } from '../../../src/platforms/linux/formats/apk/adb.js';
import { scratch } from '../../support/cli.js';
import { miniRelease, quiet, scratchSystem, snapshot, unpack } from './release.js';

const pem = (type, options) => generateKeyPairSync(type, options).privateKey.export({ type: 'pkcs8', format: 'pem' });
const keys = scratch({
  'shop.rsa': pem('rsa', { modulusLength: 2048 }),
  'shop.ec': pem('ec', { namedCurve: 'P-256' }),
  script: 'echo "$@" >>/ran',
});
// usign has signify's keys and signatures.
execaSync('signify-openbsd', ['-G', '-n', '-p', 'shop.pub', '-s', 'shop.sec'], { cwd: keys });
const [apkKey, usignKey] = [join(keys, 'shop.rsa'), join(keys, 'shop.sec')];
const release = miniRelease({ compiler: 'x86_64-linux-musl-gcc', files: { 'etc/shop.yml': 'default\n' } });

async function publish(out, settings, key = apkKey) {
  const options = { ...quiet, name: 'shop', formats: ['apk', 'apk-openwrt', 'ipk'], out, apkKey: key, strip: false };
  const { outputs } = await packageRelease(release, { ...options, ...settings });
  await makeRepository(out, { ...quiet, apkKey: key, usignKey });
  return Object.fromEntries(outputs.map(({ format, file }) => [format, file]));
}

const out = scratch();
const made = await publish(out, { version: '1.0' });
const digest = (algorithm, bytes, encoding = 'hex') => createHash(algorithm).update(bytes).digest(encoding);

function opensslAccepts(algorithm, message, signature) {
  const cwd = scratch({ message, signature });
  const args = ['dgst', `-${algorithm}`, '-verify', join(out, 'shop.rsa.pub'), '-signature', 'signature', 'message'];
  return execaSync('openssl', args, { cwd, reject: false }).exitCode === 0;
}

function gzipStreams(file) {
  const bytes = readFileSync(file);
  const starts = [...bytes.toString('latin1').matchAll(new RegExp(bytes.toString('latin1', 0, 8), 'g'))].map(
    ({ index }) => index,
  );
  return starts.map((start, index) => bytes.subarray(start, starts[index + 1]));
}

test("Alpine's package and index are signed, and the index has the digest of the package's metadata", () => {
  const index = join(out, 'alpine/x86_64/APKINDEX.tar.gz');
  for (const file of [made.apk, index]) {
    const signature = readFileSync(join(unpack(file), '.SIGN.RSA256.shop.rsa.pub'));
    assert.ok(opensslAccepts('sha256', gzipStreams(file)[1], signature), file);
  }
  const text = readFileSync(join(unpack(index), 'APKINDEX'), 'utf8');
  assert.match(text, `C:Q1${digest('sha1', gzipStreams(made.apk)[1], 'base64')}\nP:shop\nV:1.0-r1\nA:x86_64\n`);
  assert.is(readlinkSync(join(out, 'alpine/x86_64/shop-1.0-r1.apk')), `../../${basename(made.apk)}`);
});

test("OpenWrt's apk and its index are signed, and the index has the digest of the package's tree", () => {
  const [tree, index] = [made['apk-openwrt'], join(out, 'openwrt/x86_64/packages.adb')].map((file) => {
    const bytes = inflateRawSync(readFileSync(file).subarray(4));
    const blockAt = (at) => bytes.subarray(at + 4, at + (bytes.readUInt32LE(at) & 0x3fffffff));
    const signature = blockAt(8 + Math.ceil((blockAt(8).length + 4) / 8) * 8);
    const message = Buffer.concat([
      bytes.subarray(4, 8),
      signature.subarray(0, 18),
      digest('sha512', blockAt(8), 'buffer'),
    ]);
    assert.ok(opensslAccepts('sha512', message, signature.subarray(18)), file);
    return blockAt(8);
  });
  const [{ slots }] = decodeAdb(index).slots[2];
  assert.equal([`${slots[1]}-${slots[2]}`, slots[3].toString('hex')], ['shop-1.0-r1', digest('sha256', tree)]);
});

test("signify accepts the list of OpenWrt's ipks, which has their digests, and no other list", () => {
  const cwd = join(out, 'openwrt/x86_64');
  const list = readFileSync(join(cwd, 'Packages'), 'utf8');
  const verify = (file) =>
    execaSync('signify-openbsd', ['-V', '-p', join(out, 'usign-key.pub'), '-x', 'Packages.sig', '-m', file], {
      cwd,
      reject: false,
    }).exitCode;
  assert.equal([verify('Packages'), verify(join(scratch({ list: `${list}\n` }), 'list'))], [0, 1]);
  assert.is(gunzipSync(readFileSync(join(cwd, 'Packages.gz'))).toString(), list);
  assert.match(
    list,
    `SHA256sum: ${digest('sha256', readFileSync(join(cwd, /^Filename: (.*)/m.exec(list)[1])))}\nDescription: `,
  );
});

test('a damaged package or a wrong key changes nothing, and a package that has gone leaves its index', async () => {
  const dir = scratch();
  const own = await publish(dir, { version: '1.0' });
  const refusal = (options) =>
    makeRepository(dir, { ...quiet, apkKey, usignKey, ...options }).catch((error) => error.message);
  for (const file of [own.apk, own['apk-openwrt'], own.ipk]) {
    const whole = readFileSync(file);
    const at = whole.length >> 1;
    writeFileSync(file, Buffer.concat([whole.subarray(0, at), Buffer.of(whole[at] ^ 1), whole.subarray(at + 1)]));
    const before = snapshot(dir);
    assert.match(await refusal({}), /this is not a whole [ai]pk package/, file);
    assert.equal(snapshot(dir), before);
    writeFileSync(file, whole);
  }
  assert.match(await refusal({ apkKey: usignKey }), 'no private key in PEM');
  assert.match(await refusal({ apkKey: join(keys, 'shop.ec') }), 'apk takes no ec key');
  assert.match(await refusal({ apkKey: readFileSync(apkKey, 'utf8') }), /^a key itself was given/);
  assert.match(await refusal({ usignKey: apkKey }), 'no secret key of usign');
  assert.match(await refusal({ apkKey: undefined, usignKey: undefined }), 'need a key of their kind');

  const messages = [];
  rmSync(own.apk);
  await makeRepository(dir, { apkKey, onMessage: (line) => messages.push(line) });
  assert.match(messages.join(), 'the packages of the format ipk are not indexed without --usign-key');
  assert.equal(readdirSync(join(dir, 'alpine/x86_64')), ['APKINDEX.tar.gz']);
  assert.is(readFileSync(join(unpack(join(dir, 'alpine/x86_64/APKINDEX.tar.gz')), 'APKINDEX'), 'utf8'), '');
});

const apk = process.env.OTP_CROSS_TEST_APK;
const readsV3 = apk && / 3\./.test(execaSync(apk, ['--version']).stdout);

for (const [format, key, url, canRun] of [
  ['apk', 'shop.rsa', 'alpine', apk],
  ['apk-openwrt', 'shop.rsa', 'openwrt/x86_64/packages.adb', readsV3],
  ['apk-openwrt', 'shop.ec', 'openwrt/x86_64/packages.adb', readsV3],
]) {
  (canRun && process.getuid() === 0 ? test : test.skip)(
    `apk-tools installs and upgrades ${format} signed with ${key}, and refuses a changed one`,
    async () => {
      const [dir, root] = [scratch(), scratchSystem()];
      const version = async (number, settings) =>
        (await publish(dir, { formats: [format], version: number, ...settings }, join(keys, key)))[format];
      const run = (...args) =>
        execaSync(apk, ['--root', root, '--arch', 'x86_64', '--no-cache', '--repository', join(dir, url), ...args], {
          reject: false,
          all: true,
        });
      const succeeds = (...args) => {
        const { exitCode, all } = run(...args);
        assert.is(exitCode, 0, all);
      };
      const first = await version('1.0');
      for (const folder of ['etc/apk/keys', 'tmp']) mkdirSync(join(root, folder), { recursive: true });
      assert.match(run('add', '--initdb', 'shop').all, 'UNTRUSTED');
      writeFileSync(join(root, 'etc/apk/keys', `${key}.pub`), readFileSync(join(dir, `${key}.pub`)));
      succeeds('verify', first);
      for (const name of ['musl', 'libc', 'ca-bundle', 'ca-certificates-bundle', 'till=2.0', 'store=3.0'])
        succeeds('add', '--initdb', '--virtual', name);
      succeeds('add', 'shop');
      writeFileSync(join(root, 'opt/shop/etc/shop.yml'), 'edited');

      const settings = {
        contents: [{ dst: 'etc/shop.yml', type: 'config' }],
        scripts: { postinstall: join(keys, 'script') },
      };
      const second = await version('2.0', {
        ...settings,
        depends: ['till >= 2'],
        conflicts: ['store < 3'],
        provides: ['cart = 1'],
      });
      const whole = readFileSync(second);
      const options = { ...quiet, name: 'shop', formats: [format], version: '2.0', out: scratch(), summary: 'changed' };
      writeFileSync(second, readFileSync((await packageRelease(release, options)).outputs[0].file));
      const refused = run('add', '--upgrade', 'shop');
      assert.not.equal(refused.exitCode, 0);
      assert.match(refused.all, /BAD signature|integrity/);
      assert.not(existsSync(join(root, 'ran')));
      writeFileSync(second, whole);
      succeeds('add', '--upgrade', 'shop', 'cart');
      assert.equal(
        ['shop.yml', 'shop.yml.apk-new'].map((name) => readFileSync(join(root, 'opt/shop/etc', name), 'utf8')),
        ['edited', 'default\n'],
      );

      await version('3.0', settings);
      succeeds('del', 'cart');
      succeeds('add', '--upgrade', 'shop');
      assert.is(readFileSync(join(root, 'opt/shop/etc/shop.yml'), 'utf8'), 'edited');
      assert.is(readFileSync(join(root, 'ran'), 'utf8'), '2.0-r1 1.0-r1\n3.0-r1 2.0-r1\n');
      await version('4.0', { conflicts: ['store'], depends: ['till > 2.0'] });
      const { all } = run('add', 'shop=4.0-r1');
      for (const broken of ['[!store]', '[till>2.0]']) assert.match(all, broken);
    },
  );
}

test.run();
