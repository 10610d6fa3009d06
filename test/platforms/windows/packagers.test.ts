import { readFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nsisPackager } from '../../../src/platforms/windows/nsis/packager.js';
import { describeProduct } from '../../../src/platforms/windows/nsis/product.js';
import { numericVersion } from '../../../src/platforms/windows/nsis/script.js';
import { listMembers } from '../../../src/platforms/windows/release/contents.js';
import { zipPackager } from '../../../src/platforms/windows/zip.js';
import { readPe } from '../../../src/readers/pe.js';
import { InputError } from '../../../src/system/report/errors.js';
import { cli, scratch } from '../../support/cli.js';
import { dll, forMachine, importing, pack, payloadOf, program, windowsRelease } from './stand-ins.js';

const holdsWide = (file, text) => readFileSync(file).includes(Buffer.from(text, 'utf16le'));

async function refusal(packager, payload) {
  const error = await pack(packager, payload).catch((thrown) => thrown);
  assert.instance(error, InputError);
  return error.message;
}

test('installer_win32 puts a 64-bit installer that asks for no administrator into the release', async () => {
  const release = windowsRelease({ 'otp_win64_25.2.3.exe': 'an earlier one' });
  const { exitCode, stdout, all } = await cli(['installer_win32', release]);
  assert.is(exitCode, 0, all);
  assert.is(stdout, join(release, 'otp_win64_25.2.3.exe'));
  assert.is(readPe(stdout).cpu, 'x86_64');
  assert.ok(readFileSync(stdout).includes('level="asInvoker"'));
  assert.ok(holdsWide(stdout, 'Erlang OTP\0'));
  assert.ok(holdsWide(stdout, '25.2.3\0'));
});

test('a 32-bit MSVC release gets a 32-bit installer, and a warning until it has the redistributable', async () => {
  const files = {
    'erts-13.1.5/bin/beam.smp.dll': forMachine(importing('VCRUNTIME140.dll'), 0x14c),
    'docs/doc/index.html': '<html>',
  };
  const messages = [];
  const options = { onMessage: (line) => messages.push(line) };
  const without = await pack(nsisPackager, payloadOf(windowsRelease(files)), options);
  assert.is(basename(without), 'otp_win32_25.2.3.exe');
  assert.is(readPe(without).cpu, 'x86');
  await pack(nsisPackager, payloadOf(windowsRelease({ ...files, 'vcredist_x86.exe': program })), options);
  assert.is(messages.length, 1);
  assert.match(messages[0], 'needs vcruntime140.dll');
});

test('version metadata stays text, and the same payload gives the same bytes', async () => {
  const text = '$INSTDIR ${NSISDIR} $%HOME% $\\n "é" \'ü\' ; \\';
  const metadata = { name: 'shop', version: '1.2-rc1', summary: text };
  const build = () => pack(nsisPackager, payloadOf(windowsRelease(), { kind: 'application', metadata }));
  const [first, second] = [await build(), await build()];
  assert.is(basename(first), 'shop_win64_1.2-rc1.exe');
  assert.ok(holdsWide(first, `${text}\0`));
  assert.ok(readFileSync(first).equals(readFileSync(second)));
  assert.equal(['1.2-rc1', '27.3.4.1.9', '20240101'].map(numericVersion), ['1.2.0.0', '27.3.4.1', '65535.0.0.0']);
});

test('a signed installer verifies against its certificate', async () => {
  const cwd = scratch();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout key -out cert';
  await execa('openssl', [...request.split(' '), '-addext', 'extendedKeyUsage=codeSigning'], { cwd });
  const password = "it's $ecret";
  const bundle = ['pkcs12', '-export', '-in', 'cert', '-inkey', 'key', '-out', 'my $key.pfx', '-passout'];
  await execa('openssl', [...bundle, `pass:${password}`], { cwd });
  const signed = (sign) =>
    payloadOf(windowsRelease(), { project: { file: join(cwd, 'otp-cross.json'), windows: { sign } } });

  const pkcs12 = { certificate: 'my $key.pfx', passwordVariable: 'TEST_SIGNING_PASSWORD' };
  assert.match(await refusal(nsisPackager, signed(pkcs12)), 'TEST_SIGNING_PASSWORD is not set');
  process.env.TEST_SIGNING_PASSWORD = password;
  for (const sign of [pkcs12, { certificate: 'cert', key: 'key' }]) {
    const file = await pack(nsisPackager, signed(sign));
    assert.match(
      (await execa('osslsigncode', ['verify', '-CAfile', 'cert', file], { cwd })).stdout,
      'verification: ok',
    );
  }
});

test('the zip has what Install.exe would copy, and no erl.ini', async () => {
  const release = windowsRelease({ 'erts-13.1.5/bin/erl.ini': 'C:', 'lib/kernel-8.5/priv/é $x.txt': 'text' });
  symlinkSync('erl.exe', join(release, 'erts-13.1.5/bin/werl.exe'));
  const file = await pack(zipPackager, payloadOf(release, { flavour: 'sasl' }));
  const out = scratch();
  await execa('unzip', ['-q', file, '-d', out], { env: { LC_ALL: 'C.UTF-8' } });
  const read = (path) => readFileSync(join(out, 'otp_win64_25.2.3', path));
  assert.ok(read('bin/werl.exe').equals(program));
  assert.is(String(read('bin/start.boot')), 'sasl');
  assert.is(String(read('lib/kernel-8.5/priv/é $x.txt')), 'text');
  assert.throws(() => read('erts-13.1.5/bin/erl.ini'), /ENOENT/);
});

test('bin/werl.exe is erl.exe where the release has no werl, and the uninstaller knows it', async () => {
  const werlOf = async (files) => {
    const payload = payloadOf(windowsRelease(files));
    assert.ok(describeProduct(payload).created.includes('bin/werl.exe'));
    return (await execa('unzip', ['-p', await pack(zipPackager, payload), 'otp_win64_25.2.3/bin/werl.exe'])).stdout;
  };
  assert.is(await werlOf({ 'erts-13.1.5/bin/erl.exe': 'erl' }), 'erl');
  assert.is(await werlOf({ 'erts-13.1.5/bin/werl.exe': 'werl' }), 'werl');
});

test('an empty .pdb file is left out, and a real one is kept', () => {
  const paths = listMembers(scratch({ 'beam.pdb': 'symbols', 'erl.pdb': '', 'empty.txt': '' })).map(({ path }) => path);
  assert.equal(paths, ['beam.pdb', 'empty.txt']);
});

test('what Windows cannot hold, or a release cannot do, is refused', async () => {
  const cases = [
    [{ 'lib/a:b': '' }, 'does not allow the name "lib/a:b"'],
    [{ 'lib/aux.erl': '' }, 'does not allow the name'],
    [{ 'lib/README': '', 'lib/readme': '' }, 'are one name on Windows'],
    [{ 'Install.exe': null }, 'no Install.exe'],
    [{ 'erts-13.1.5/bin/beam.smp.dll': forMachine(dll, 0x1f0) }, 'not an x86, x64 or ARM64'],
    [{ 'erts-13.1.5/bin/erlsrv.exe': null }, 'has no erts-13.1.5/bin/erlsrv.exe', { name: 'a' }],
    [{}, 'has no erts-13.1.5/bin/other.exe', { name: 'a', machine: 'other' }],
    [{}, 'its -comment comes to over', { name: 'a', comment: 'x'.repeat(900) }],
    [
      {},
      'says release 24',
      { name: 'a_24', sname: 'a', machine: 'start_erl', args: ['++', '-rootdir', '{installDir}'] },
    ],
  ];
  for (const [files, expected, service] of cases) {
    const payload = payloadOf(windowsRelease(files), { project: { windows: { services: service && [service] } } });
    assert.match(await refusal(nsisPackager, payload), expected);
  }
});

test.run();
