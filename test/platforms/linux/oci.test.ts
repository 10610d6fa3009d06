import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { combinePackages } from '../../../src/package/combine.js';
import { ociPackager } from '../../../src/platforms/linux/formats/oci/packager.js';
import { diagnosticsOf, formatDiagnostic } from '../../../src/system/report/errors.js';
import { commit, git } from '../../support/applications.js';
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
  assert.match(readFileSync(join(root, 'usr/share/doc/libc6/copyright'), 'utf8'), 'GNU Lesser General Public');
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
    // This is how Docker's classic store reads it.
    const loaded = execaSync('skopeo', ['inspect', `docker-archive:${file}:localhost/erlang-otp:25.1-${architecture}`]);
    assert.is(JSON.parse(loaded.stdout).Architecture, architecture);
  }
});

const withSettings = (image, contents) =>
  join(scratch({ 'otp-cross.json': JSON.stringify({ image, contents }), seed: '' }), 'otp-cross.json');

function configOf(image) {
  const layout = unpack(image);
  const read = (path) => JSON.parse(readFileSync(join(layout, path), 'utf8'));
  const [{ Config, Layers }] = read('manifest.json');
  return { ...read(Config).config, layers: Layers.map((path) => join(layout, path)) };
}

test('the settings reach the configuration, and the user owns its home and its volumes', async () => {
  const project = withSettings(
    {
      labels: { team: 'a "b"', 'org.opencontainers.image.url': '' },
      ports: [4000, '3478/udp'],
      volumes: ['/data/files', '/data', '/tmp', '/opt/erlang-otp/logs'],
      env: { LANG: 'C', PORT: 'a=b' },
      user: '1000:2000',
      healthcheck: { command: ['erl', '-version'], interval: 5, retries: 2 },
    },
    [
      { src: 'seed', dst: '/data/seed', fileInfo: { owner: 'nobody', mode: '0640' } },
      { src: 'seed', dst: '/tmp/seed' },
    ],
  );
  const folder = commit(dirname(project));
  git(folder, 'remote', 'add', 'origin', 'https://me:secret@git.example/shop.git');
  const labelled = (config, key) => config.Labels[`org.opencontainers.image.${key}`];
  const config = configOf(await pack(miniRelease(), 'oci', { project }));
  assert.equal(
    [config.Labels.team, ...['url', 'authors', 'source', 'revision'].map((key) => labelled(config, key))],
    ['a "b"', undefined, undefined, 'https://git.example/shop', git(folder, 'rev-parse', 'HEAD')],
  );
  assert.equal(
    [config.User, config.ExposedPorts, Object.keys(config.Volumes).length, config.Healthcheck],
    [
      '1000:2000',
      { '4000/tcp': {}, '3478/udp': {} },
      4,
      { Test: ['CMD', 'erl', '-version'], Interval: 5e9, Retries: 2 },
    ],
  );
  assert.equal(
    config.Env.filter((setting) => /^(LANG|PORT)=/.test(setting)),
    ['LANG=C', 'PORT=a=b'],
  );
  const listing = config.layers.map((layer) => execaSync('tar', ['--numeric-owner', '-tvf', layer]).stdout).join('\n');
  assert.equal(listing.match(/(?<=^drwxrwx--- 1000\/2000 .* \.)\S+/gm), [
    ...['/data/', '/data/files/', '/var/lib/erlang-otp/', '/data/', '/opt/erlang-otp/logs/'],
  ]);
  assert.match(listing, /^-rw-r----- 65534\/0 .* \.\/data\/seed$/m);
  assert.equal(listing.match(/^\S+(?= .* \.\/tmp\/$)/gm), ['drwxrwxrwt', 'drwxrwxrwt']);
  assert.match(readFileSync(join(unpack(config.layers[0]), 'etc/passwd'), 'utf8'), /^erlang:x:1000:2000:/m);

  writeFileSync(project, '{}');
  assert.match(labelled(configOf(await pack(miniRelease(), 'oci', { project })), 'revision'), /^[\da-f]{40}-dirty$/);
});

test('a setting that cannot work is refused', async () => {
  for (const [image, cause] of [
    [{ ports: ['65536'] }, 'image.ports[0]'],
    [{ volumes: ['/a/../..'] }, 'image.volumes[0]'],
    [{ env: { 'A=B': '' } }, 'A=B'],
    [{ baseImage: 'debian:12' }, "is not an image's name in a registry"],
    [{ user: 'www' }, "which is not in the image's /etc/passwd"],
    [{ healthcheck: { command: 'erl -version' } }, 'this image has none'],
  ]) {
    const release = miniRelease({ compiler: powerpc });
    const error = await pack(release, 'oci', { project: withSettings(image) }).catch((thrown) => thrown);
    assert.match(diagnosticsOf(error).map(formatDiagnostic).join(), cause);
  }
});

test.run();
