// Pushes images to a real registry, and builds on base images from it.
import { existsSync, lstatSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../../src/commands/package.js';
import { pushTask } from '../../../src/platforms/linux/formats/oci/push.js';
import { readReference } from '../../../src/platforms/linux/formats/oci/registry/reference.js';
import { digestOf } from '../../../src/system/files/digest.js';
import { execute } from '../../../src/system/tasks/execute.js';
import { cli, scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { edit, miniTree } from '../../support/mini-otp.js';
import { dockerConfig, password, startRegistry, user } from '../../support/registry.js';
import { miniRelease, pack, quiet, scratchSystem, unpack } from './release.js';

const registry = await startRegistry();
test.after(registry.stop);
const { host } = registry;

async function filesOf(compiler, options = {}) {
  const { outputs } = await packageRelease(miniRelease({ compiler }), {
    ...quiet,
    formats: ['oci'],
    out: scratch(),
    ...options,
  });
  return { image: outputs[0].file, sbom: outputs[1].file };
}

const [ppc, arm] = [await filesOf('powerpc-linux-gnu-gcc'), await filesOf('aarch64-linux-gnu-gcc')];

function push(targets, name, messages = []) {
  return execute(pushTask(targets, readReference(`${host}/${name}`)), quietContext({ verbose: true }, messages));
}

function sbomAt(repository, digest) {
  const { layers, subject } = JSON.parse(registry.manifest(`${repository}:${digest.replace(':', '-')}.sbom`));
  assert.equal([layers[0].mediaType, subject.digest], ['application/vnd.cyclonedx+json', digest]);
  return registry.blob(layers[0].digest).toString();
}

test('the tag names an index of the targets, each with its SBOM, and only new layers are sent again', async () => {
  const { digest, reference } = await push([ppc, arm], 'shop:1');
  const index = registry.manifest('shop:1');
  assert.equal([digest, reference], [`sha256:${digestOf(index)}`, `${host}/shop:1@${digest}`]);
  assert.equal(
    JSON.parse(index).manifests.map((each) => [each.platform.architecture, sbomAt('shop', each.digest)]),
    [
      ['ppc', readFileSync(ppc.sbom, 'utf8')],
      ['arm64', readFileSync(arm.sbom, 'utf8')],
    ],
  );
  assert.equal(
    JSON.parse(sbomAt('shop', digest)).components.map(({ description }) => description),
    ['linux/ppc', 'linux/arm64'],
  );

  const before = registry.uploads().length;
  await push([await filesOf('powerpc-linux-gnu-gcc', { prefix: '/opt/other', name: 'erlang-otp' })], 'shop:2');
  const sent = registry.uploads().slice(before);
  assert.equal(
    JSON.parse(registry.manifest('shop:2')).layers.map((layer) => sent.includes(layer.digest)),
    [false, true],
  );
});

test('a push that fails after the image has arrived leaves the tag as it was', async () => {
  const { digest } = await push([arm], 'other:1');
  await push([ppc], 'kept:1');
  const before = registry.manifest('kept:1');
  // A file is in the way of the SBOM's tag.
  writeFileSync(join(registry.folderOf('kept'), '_manifests/tags', `${digest.replace(':', '-')}.sbom`), '');
  const { message } = await push([arm], 'kept:1').catch((error) => error);
  assert.match(message, `cannot push the SBOM to ${host}/kept`);
  assert.ok(registry.manifest(`kept@${digest}`));
  assert.is(registry.manifest('kept:1'), before);
});

test("credentials come from Docker's helpers and Podman's file, and show nowhere", async () => {
  const answer = JSON.stringify({ Username: user, Secret: password });
  const bin = scratch({ 'docker-credential-test': `#!/bin/sh\n[ "$1 $(cat)" = 'get ${host}' ] && echo '${answer}'\n` });
  const podman = scratch({ 'containers/auth.json': JSON.stringify({ auths: registry.auths }) });
  const wrong = { [host]: { auth: btoa(`${user}:not-${password}`) } };
  const saved = { ...process.env };
  const outcome = async (config, env = {}) => {
    Object.assign(process.env, { DOCKER_CONFIG: dockerConfig(config), PATH: `${bin}:${saved.PATH}`, ...env });
    const messages = [];
    const { digest, message, details } = await push([ppc], 'shop:1', messages).catch((error) => error);
    Object.assign(process.env, saved);
    for (const secret of [password, wrong[host].auth, registry.auths[host].auth])
      assert.not.match(`${messages} ${message}`, secret);
    return digest ? 'pushed' : `${message}: ${details.hint}`;
  };
  assert.is(await outcome({ credsStore: 'test', auths: { [host]: {} } }), 'pushed');
  assert.is(await outcome({ credsStore: 'absent', credHelpers: { [host]: 'test' } }), 'pushed');
  assert.is(await outcome({}, { XDG_RUNTIME_DIR: podman }), 'pushed');
  assert.match(await outcome({ auths: wrong }), /authentication required.*docker login/);
  assert.match(await outcome({ credsStore: 'absent' }), /docker-credential-absent.*mend the credential helper/);
  assert.match(await outcome({ auths: registry.auths }, { SSL_CERT_FILE: '/dev/null' }), /x509.*ca\.crt/);
});

test('ship --push prints the digest, and pushes nothing if a target fails or the request is wrong', async () => {
  const otp = miniTree();
  const rest = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  edit(
    join(otp, 'Makefile.in'),
    'release:\n',
    `release:\n\tmkdir -p $(RELEASE_ROOT) && cp -R ${rest}/. $(RELEASE_ROOT)\n`,
  );
  // BusyBox would come from Debian's archive.
  const env = { APT_CONFIG: join(scratch({ conf: `Dir::Etc "${scratch()}";` }), 'conf') };
  const cwd = scratch();
  const ship = (targets, to, ...more) =>
    cli(
      [
        'ship',
        '--otp',
        otp,
        '--target',
        targets,
        '--push',
        to,
        '--no-check',
        '--no-probe',
        ...more,
        '--',
        'erl_xcomp_sysroot=/',
      ],
      { cwd, env },
    );
  const to = `${host}/erlang:25`;
  for (const [args, cause] of [
    [['ppc', 'erlang:25'], "is not an image's name in a registry"],
    [['ppc', `${user}:${password}@${to}`], `"${to}" is not`],
    [['ppc', `${host}/erlang`], 'must end in a tag'],
    [['ppc', to, '--offline'], '--offline forbids --push'],
    [['win64', to], 'needs a target for Linux'],
    [['x86_64,x86_64-musl', to], 'are for the same CPU'],
  ]) {
    const { exitCode, all } = await ship(...args);
    assert.equal([exitCode, all.includes(cause)], [2, true], all);
  }
  assert.match((await ship('ppc', to, '--dry-run')).stdout, `# Push the image and its SBOM to ${to}`);
  // The stand-in for an emulator fails verification, and is no release for s390x.
  for (const args of [
    ['ppc', to],
    ['ppc,s390x', to, '--no-verify', '--name=both'],
  ]) {
    const { exitCode, all } = await ship(...args);
    assert.is(exitCode, 1, all);
  }
  assert.not.ok(existsSync(registry.folderOf('erlang')));
  const { stdout, all } = await ship('ppc', to, '--no-verify');
  assert.is(stdout.split('\n').at(-1), `${to}@sha256:${digestOf(registry.manifest('erlang:25'))}`, all);
});

/** Pushes a folder as an image for this machine, with a second layer that deletes /gone. */
function pushBase(root, name) {
  const image = `${join(scratch(), 'layout')}:base`;
  const umoci = (...args) => execaSync('umoci', args);
  umoci('init', '--layout', image.replace(/:base$/, ''));
  umoci('new', '--image', image);
  writeFileSync(join(root, 'gone'), '');
  umoci('insert', '--rootless', '--image', image, root, '/');
  umoci('insert', '--rootless', '--image', image, '--whiteout', '/gone');
  const labels = ['vendor=base', 'org.opencontainers.image.source=base'].map((label) => `--config.label=${label}`);
  umoci(
    'config',
    '--image',
    image,
    '--config.env=PATH=/own/bin',
    '--config.env=FROM=base',
    '--config.cmd=sh',
    ...labels,
  );
  execaSync('skopeo', ['copy', '--format=v2s2', `oci:${image}`, `docker://${host}/${name}`]);
  return `${host}/${name}`;
}

function onBase(baseImage, { compiler, image, ...options } = {}) {
  const project = join(scratch({ json: JSON.stringify({ image: { baseImage, ...image } }) }), 'json');
  return pack(miniRelease({ compiler }), 'oci', { project, offline: false, ...options });
}

/** A system whose /bin and /lib are links into /usr, as Debian's are. */
function mergedSystem() {
  const root = scratchSystem();
  writeFileSync(join(root, 'etc/machine-id'), root);
  renameSync(join(root, 'lib'), join(root, 'usr/lib'));
  renameSync(join(root, 'bin'), join(root, 'usr/busybox'));
  symlinkSync('usr/lib', join(root, 'lib'));
  symlinkSync('/usr/busybox', join(root, 'bin'));
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/:/bin/sh\nwww:x:33:44::/:/bin/sh\n');
  return root;
}

test("an image on a base keeps the base's links, accounts and variables, and adds only what that lacks", async () => {
  const name = pushBase(mergedSystem(), 'base:1');
  const image = await onBase(name, { image: { user: 'www', volumes: ['/lib/data'] } });
  const bundle = join(scratch(), 'bundle');
  execaSync('umoci', ['unpack', '--rootless', '--image', `${unpack(image)}:25.1`, bundle]);
  const at = (path) => join(bundle, 'rootfs', path);
  assert.equal([lstatSync(at('lib')).isSymbolicLink(), statSync(at('usr/lib/data')).mode & 0o777], [true, 0o770]);
  assert.equal(
    ['usr/lib/libm.so.6', 'usr/lib/libc.so.6', 'usr/share/doc/busybox', 'gone'].map((path) => existsSync(at(path))),
    [true, false, false, false],
  );
  const { User, Env, Cmd, Labels } = JSON.parse(
    execaSync('skopeo', ['inspect', '--config', `oci-archive:${image}`]).stdout,
  ).config;
  assert.equal(
    [User, Cmd, Env.filter((each) => /^(PATH|FROM)=/.test(each))],
    ['33:44', undefined, ['PATH=/opt/erlang-otp/bin:/own/bin', 'FROM=base']],
  );
  assert.equal(
    [Labels.vendor, ...['source', 'base.name', 'base.digest'].map((key) => Labels[`org.opencontainers.image.${key}`])],
    ['base', undefined, name, `sha256:${digestOf(registry.manifest('base:1'))}`],
  );

  // A tag that has moved is followed, and with no network the last one is kept.
  const layersOf = (file) => JSON.parse(readFileSync(join(unpack(file), 'manifest.json'), 'utf8'))[0].Layers;
  pushBase(mergedSystem(), 'base:1');
  assert.is(layersOf(await onBase(name, { offline: true }))[0], layersOf(image)[0]);
  const failure = await onBase(name, { compiler: 'powerpc-linux-gnu-gcc' }).catch((error) => error);
  assert.match(failure.message, /is for linux\/\w+, not linux\/ppc/);
  assert.is.not(layersOf(await onBase(name))[0], layersOf(image)[0]);
});

test('a base with another C library, or too old a one, is refused', async () => {
  const refusal = (root, name) => onBase(pushBase(root, name)).catch((error) => error.message);
  assert.match(await refusal(scratch({ 'lib/ld-musl-any.so.1': '' }), 'alpine:1'), 'has the loader ld-musl-any.so.1');
  const old = scratchSystem();
  const libc = execaSync('find', [old, '-name', 'libc.so.6']).stdout;
  const cwd = scratch({ 'empty.c': '', versions: 'GLIBC_2.2.5 {}; GLIBC_2.17 {};' });
  execaSync('gcc', ['-shared', '-nostdlib', 'empty.c', '-Wl,--version-script=versions', '-o', libc], { cwd });
  assert.match(await refusal(old, 'old:1'), /libc\.so\.6 of the base image .* is too old: it lacks GLIBC_2\.34/);
});

test('a reference that is accepted is made of its parts, and can be no flag', () => {
  const part = fc.constantFrom('a', 'B', '0', '.', '-', '_', ':', '/', '@', ' ', 'ghcr.io/', 'shop', ':1.0');
  const property = fc.property(fc.array(part), (parts) => {
    const text = parts.join('');
    let reference = null;
    try {
      reference = readReference(text);
    } catch (error) {
      return assert.is(error.exitCode, 2);
    }
    assert.is([reference.repository, reference.tag].filter(Boolean).join(':'), text);
    assert.ok(text.startsWith(`${reference.registry}/`) && !/[@ ]/.test(text));
  });
  fc.assert(property, { seed: 28, numRuns: 2000 });
});

test.run();
