import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../src/commands/package.js';
import { busyboxFolder, pack, quiet, reportIn, unpack } from '../platforms/linux/release.js';
import { cli, scratch } from '../support/cli.js';

const release = process.env.OTP_CROSS_TEST_RELEASE ?? '';
const out = scratch();
const files = {};

async function answerOf(root, expression) {
  const result = await cli(['run', root, '--', '-noinput', '-eval', `io:format("~p", [${expression}]), halt().`]);
  assert.is(result.exitCode, 0, result.all);
  return result.stdout;
}

test.before(async () => {
  const formats = ['tar', 'run', 'deb', 'rpm', 'ipk', 'oci'];
  const { outputs } = await packageRelease(release, {
    ...quiet,
    offline: false,
    formats,
    out,
    apps: ['ssl', 'sasl'],
    slim: true,
  });
  for (const { format, file } of outputs) files[format] = file;
});

test('the tar file boots, and its stripped crypto works', async () => {
  const root = join(unpack(files.tar), 'erlang-otp');
  assert.is(await answerOf(root, 'binary:part(crypto:hash(sha256, "abc"), 0, 4)'), '<<186,120,22,191>>');
});

test('the installer works with BusyBox, and what it installs boots with SASL', async () => {
  const [busybox, prefix] = [busyboxFolder(), join(scratch(), 'my otp')];
  const install = (...args) =>
    execaSync(join(busybox, 'sh'), [files.run, '--prefix', prefix, ...args], { env: { PATH: busybox } });
  install('--force', '-sasl');
  assert.match(readFileSync(join(prefix, 'bin/erl'), 'utf8'), `"${prefix}"`);
  assert.match(await answerOf(prefix, 'is_pid(whereis(sasl_sup))'), /true$/);
  install('--uninstall');
  assert.is(statSync(prefix, { throwIfNoEntry: false }), undefined);
});

test('lintian finds no error in the deb', () => {
  const { exitCode, stdout } = execaSync('lintian', ['--fail-on', 'error', files.deb], { reject: false });
  assert.is(exitCode, 0, stdout);
});

test('umoci unpacks the image, with the libraries that the emulator needs', () => {
  const bundle = join(scratch(), 'bundle');
  const {
    package: { version },
    ertsVersion,
  } = reportIn(out, '.manifest.json');
  execaSync('umoci', ['unpack', '--rootless', '--image', `${unpack(files.oci)}:${version}`, bundle]);
  const root = join(bundle, 'rootfs');
  const emulator = join(root, `opt/erlang-otp/erts-${ertsVersion}/bin/beam.smp`);
  assert.match(execaSync('qemu-ppc', ['-L', root, emulator, '-V']).stderr, `version ${ertsVersion}`);
  const script = 'echo $((6 * 7))';
  assert.is(execaSync('qemu-ppc', [join(root, 'bin/sh'), '-c', script]).stdout, '42');
});

test('the SBOM names the libraries in the binaries, with their versions', () => {
  const { components } = reportIn(out, '.cdx.json');
  for (const name of [/^openssl$/, /^zlib$/, /^pcre2?$/]) {
    assert.match(components.find((component) => name.test(component.name))?.version ?? 'none', /^\d+\.\d+/);
  }
});

test('kernel, stdlib and sasl come to under 6 MB', async () => {
  assert.ok(statSync(await pack(release, 'tar', { apps: ['sasl'], slim: true })).size < 6e6);
});

test.run();
