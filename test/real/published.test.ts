// Ships projects from the runtimes in $OTP_CROSS_TEST_RUNTIMES, which has x86_64, ppc and win64, served on loopback.

import { chmodSync, existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { privateWindows } from '../platforms/windows/private-windows.js';
import { applicationFiles, nifModule, nifSource } from '../support/applications.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { serveRuntimes } from './runtimes.js';

const { OTP_CROSS_TEST_RUNTIMES: runtimes, OTP_CROSS_TEST_RUNTIMES_KEY: key = '' } = process.env;
const test = runtimes ? suite : suite.skip;
const windows = runtimes && privateWindows(suite);
const nobody = 65534;
let server = null;

suite.before(async () => {
  if (runtimes) server = await serveRuntimes(runtimes);
});
suite.after(() => server?.close());

const publisher = () => ['--runtimes', `${server.url}/runtimes`, '--runtimes-key', key];

/** bubblewrap's words for a root with Node.js, a shell, coreutils, sed and grep, and only the libraries that they load. */
function bareRoot() {
  const listed = execaSync('dpkg', ['-L', 'coreutils', 'sed', 'grep']).stdout.match(/^(\/usr)?\/bin\/.+/gm);
  const programs = [...listed, '/bin/sh', '/usr/bin/setpriv'].map((path) => [path, `/usr/bin/${basename(path)}`]);
  programs.push([process.execPath, '/usr/bin/node']);
  const loaded = execaSync(
    'ldd',
    programs.map(([path]) => path),
    { reject: false },
  ).stdout;
  const libraries = [...new Set(loaded.match(/\/\S+(?= \(0x)/g))].map((path) => [path, path]);
  // A distribution's Node.js keeps some of its own code there.
  const shared = ['/usr/share/nodejs'].filter(existsSync).map((path) => [path, path]);
  const binds = [...programs, ...libraries, ...shared].flatMap(([from, to]) => ['--ro-bind', realpathSync(from), to]);
  const folders = ['/usr', '/usr/bin', '/opt'].flatMap((path) => ['--dir', path]);
  const system = '--symlink usr/bin /bin --dev /dev --proc /proc --perms 1777 --tmpfs /tmp'.split(' ');
  return [...folders, ...libraries.flatMap(([path]) => ['--dir', join(path, '..')]), ...binds, ...system];
}

/** Runs a first `ship --app` in that root as an ordinary user, with an empty cache. Gives the folder of its packages. */
async function shipInBareRoot(files) {
  const home = scratch(Object.fromEntries(Object.entries(files).map(([path, text]) => [`app/${path}`, text])));
  const isRoot = process.getuid() === 0;
  if (isRoot) execaSync('chown', ['-R', `${nobody}:${nobody}`, home]);
  const user = isRoot ? ['setpriv', `--reuid=${nobody}`, `--regid=${nobody}`, '--clear-groups'] : [];
  const { bin } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  const mounts = ['--ro-bind', projectRoot, '/opt/otp-cross', '--bind', home, '/home', '--chdir', '/home/app'];
  const ship = ['ship', '--app=.', '--target=x86_64,ppc,win64', '--format=oci,exe,tar,zip', '--json', ...publisher()];
  const env = {
    PATH: '/usr/bin',
    HOME: '/home',
    OTP_CROSS_RELEASES_URL: server.url,
    HEX_CDN: server.url,
    HEX_MIRROR: server.url,
    ...server.env,
  };
  const words = [...bareRoot(), ...mounts, ...user, 'node', join('/opt/otp-cross', bin['otp-cross']), ...ship];
  const { exitCode, stdout, all } = await execa('/usr/bin/bwrap', words, {
    env,
    extendEnv: false,
    reject: false,
    all: true,
  });
  assert.is(exitCode, 0, all);
  for (const { name, verification } of JSON.parse(stdout).targets) {
    const boot = verification.checks.find((check) => check.name === 'boot');
    assert.equal(
      [boot.status, /missing|bwrap|bubblewrap/.test(boot.detail)],
      ['skipped', true],
      `${name}: ${boot.detail}`,
    );
  }
  assert.not.ok(
    readdirSync(join(home, 'app/_build')).some((name) => /^(ship|host)-/.test(name)),
    'OTP is in _build',
  );
  return join(home, 'app/_build/packages');
}

/** What the program prints from the image of each architecture, and as a Windows executable. */
async function outputsOf(packages, imageWords, exeWords) {
  const named = (pattern) =>
    join(
      packages,
      readdirSync(packages).find((name) => pattern.test(name)),
    );
  const layout = scratch();
  await execa('tar', ['-xf', named(/^[a-z]+-[\d.]+(-multi\w*)?\.oci\.tar$/), '-C', layout]);
  const blob = ({ digest }) => join(layout, 'blobs', digest.replace(':', '/'));
  const json = (file) => JSON.parse(readFileSync(file, 'utf8'));
  const { manifests } = json(blob(json(join(layout, 'index.json')).manifests[0]));
  assert.equal(manifests.map(({ platform }) => platform.architecture).sort(), ['amd64', 'ppc']);

  const { config, layers } = json(blob(manifests.find(({ platform }) => platform.architecture === 'amd64')));
  const root = scratch();
  chmodSync(root, 0o755);
  for (const layer of layers) await execa('tar', ['--no-same-owner', '-xf', blob(layer), '-C', root]);
  const { Entrypoint, Env } = json(blob(config)).config;
  const env = Object.fromEntries(Env.map((line) => line.split(/=(.*)/s)));
  const inRoot = [
    '--unshare-all',
    '--bind',
    root,
    '/',
    '--dev',
    '/dev',
    '--proc',
    '/proc',
    Entrypoint[0],
    ...imageWords,
  ];
  const image = await execa('/usr/bin/bwrap', inRoot, { env, extendEnv: false, input: '' });
  return [image.stdout.trim(), (await windows.run(named(/\.exe$/), ...exeWords)).stdout.trim()];
}

const architectures = /^x86_64-\S*linux\S*,\S*(win|mingw)\S*$/;

test('with Node.js alone, a rebar3 project becomes an image for two architectures and a Windows executable', async () => {
  const code = 'main([]) -> io:put_chars(erlang:system_info(system_architecture)), crypto:hash(md5, "").';
  const files = { ...applicationFiles('hello', { code, needs: ', crypto' }), 'rebar.config': '' };
  const outputs = (await outputsOf(await shipInBareRoot(files), [], [])).join();
  assert.match(outputs, architectures, outputs);
});

test('and so does a mix project', async () => {
  const packages = await shipInBareRoot({
    'mix.exs': `defmodule Hello.MixProject do
      use Mix.Project
      def project, do: [app: :hello, version: "1.0.0", escript: [main_module: Hello]]
    end`,
    'lib/hello.ex': 'defmodule Hello do\n def main(_), do: IO.puts(:erlang.system_info(:system_architecture))\nend',
  });
  assert.match((await outputsOf(packages, ['eval', 'Hello.main([])'], [])).join(), architectures);
});

test('a NIF is compiled for a published runtime, against its OpenSSL, and the image runs under QEMU', async () => {
  const cwd = scratch({
    ...applicationFiles('adder', { code: nifModule('adder') }),
    'c_src/adder.c': `#include <openssl/crypto.h>\n${nifSource('adder')}\nlong used(void) { return OpenSSL_version_num(); }`,
    'rebar.config': `{pre_hooks, [{compile, "sh -c 'mkdir -p priv && $CC -shared -fPIC $ERL_CFLAGS -o priv/adder.so c_src/adder.c -lcrypto'"}]}.`,
  });
  const words = ['ship', '--app=.', '--target=ppc', '--format=oci', '--json', "--smoke=adder eval 'adder:machine().'"];
  const { exitCode, stdout, all } = await cli([...words, ...publisher()], { cwd, env: server.env });
  assert.is(exitCode, 0, all);
  const { checks } = JSON.parse(stdout).targets[0].verification;
  const check = (wanted) => checks.find(({ name }) => name === wanted);
  assert.equal([check('smoke').detail, check('image').status], ['powerpc', 'passed']);
  assert.match(all, 'Checking the image on qemu-ppc -cpu 603e');
});

suite.run();
