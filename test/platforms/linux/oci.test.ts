import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { combinePackages } from '../../../src/package/combine.js';
import { ociPackager } from '../../../src/platforms/linux/formats/oci/packager.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { filesIn, miniRelease, pack, unpack } from './release.js';

const powerpc = 'powerpc-linux-gnu-gcc';

test('skopeo and umoci accept the image, and its entry point runs on its own libraries', async () => {
  const image = await pack(miniRelease({ compiler: powerpc }), 'oci', { version: '2.0+git', name: 'my+otp' });
  for (const transport of ['oci-archive', 'docker-archive']) {
    const { Architecture, Os, Labels } = JSON.parse(execaSync('skopeo', ['inspect', `${transport}:${image}`]).stdout);
    assert.equal([Architecture, Os, Labels['org.opencontainers.image.version']], ['ppc', 'linux', '2.0+git']);
  }
  const bundle = join(scratch(), 'bundle');
  execaSync('umoci', ['unpack', '--rootless', '--image', `${unpack(image)}:2.0-git`, bundle]);
  const root = join(bundle, 'rootfs');
  const { args, env } = JSON.parse(readFileSync(join(bundle, 'config.json'), 'utf8')).process;
  const flags = ['-L', root, ...env.flatMap((setting) => ['-E', setting])];
  assert.is(execaSync('qemu-ppc', [...flags, join(root, args[0])]).stdout, 'root=/opt/my+otp 2');
  assert.equal(
    filesIn(join(root, 'lib')).filter((name) => !/nss|gcc/.test(name)),
    ['ld.so.1', 'libc.so.6', 'libm.so.6'],
  );
  assert.is(statSync(join(root, 'tmp')).mode & 0o7777, 0o1777);
  assert.ok(env.includes('ERL_INETRC=/etc/inetrc'), 'with no shell, names are resolved in Erlang');
});

test('a library that no sysroot has is named, and --sysroot supplies it', async () => {
  const sysroot = scratch({ 'empty.c': '', 'lib/.keep': '' });
  const link = (...args) => execaSync(powerpc, ['-shared', 'empty.c', '-Wl,--no-as-needed', ...args], { cwd: sysroot });
  link('-Wl,-soname,libboard.so.1', '-o', 'lib/libboard.so.1');
  link('lib/libboard.so.1', '-o', 'nif.so');
  const release = miniRelease({ compiler: powerpc });
  copyFileSync(join(sysroot, 'nif.so'), join(release, 'lib/crypto-1.0/nif.so'));
  const error = await pack(release, 'oci').catch((thrown) => thrown);
  assert.match(error.message, "the image needs the target's libboard.so.1");
  const layout = unpack(await pack(release, 'oci', { sysroot }));
  const [{ Layers }] = JSON.parse(readFileSync(join(layout, 'manifest.json'), 'utf8'));
  assert.ok(filesIn(unpack(join(layout, Layers[0]))).includes('lib/libboard.so.1'));
});

test('the images of several targets get one index, from which skopeo takes each', async () => {
  const images = await Promise.all(
    ['powerpc', 'aarch64'].map((cpu) => pack(miniRelease({ compiler: `${cpu}-linux-gnu-gcc` }), 'oci')),
  );
  const outputs = images.map((file) => ({ format: 'oci', file }));
  const settings = { out: scratch(), epoch: 1 };
  const [{ file }] = await combinePackages(outputs, new Map([['oci', ociPackager]]), settings, quietContext());
  assert.is(file, join(settings.out, 'erlang-otp-25.1-multi.oci.tar'));
  for (const architecture of ['ppc', 'arm64']) {
    const { stdout } = execaSync('skopeo', ['--override-arch', architecture, 'inspect', `oci-archive:${file}`]);
    assert.is(JSON.parse(stdout).Architecture, architecture);
  }
});

test.run();
