import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cli, scratch } from '../../support/cli.js';
import { miniRelease, scratchSystem } from './release.js';

const passphrase = 'open "sesame" 100%';
const keyring = scratch();
const gpg = (...args) =>
  execaSync('gpg', ['--homedir', keyring, '--batch', '--pinentry-mode=loopback', '--s2k-count=65536', ...args]).stdout;
writeFileSync(join(keyring, 'gpg-agent.conf'), 's2k-count 65536\n');
gpg('--passphrase', passphrase, '--quick-generate-key', 'packages', 'rsa2048', 'sign', 'never');
gpg('--passphrase', '', '--quick-generate-key', 'stranger', 'ed25519', 'sign', 'never');
const keyFile = join(
  scratch({ key: gpg('--passphrase', passphrase, '--armor', '--export-secret-keys', 'packages') }),
  'key',
);

const [release, out] = [miniRelease(), scratch()];
const env = { OTP_CROSS_SIGN_PASSPHRASE: passphrase };
const server = createServer((request, response) => {
  const file = join(out, decodeURIComponent(request.url));
  if (existsSync(file)) response.end(readFileSync(file));
  else response.writeHead(404).end();
});
const url = () => `http://127.0.0.1:${server.address().port}/`;
test.before(() => once(server.listen(0, '127.0.0.1'), 'listening'));
test.after(() => {
  server.close();
  execaSync('gpgconf', ['--homedir', keyring, '--kill', 'gpg-agent']);
});

async function publish(version) {
  for (const args of [
    ['package', release, '--format=deb,rpm,ipk-yocto', '--out', out, '--version', version, '--verbose'],
    ['repo', out],
  ]) {
    const { exitCode, all } = await cli([...args, '--sign-key', keyFile], { env });
    assert.is(exitCode, 0, all);
    assert.not.match(all, /sesame|PRIVATE KEY/);
  }
}

const quietly = { reject: false, all: true, env: { no_proxy: '127.0.0.1', PATH: '/usr/sbin:/usr/bin:/sbin:/bin' } };

/** Each gives a function that installs or upgrades the package in a scratch system, whose C library is only pretended. */
const clients = {
  deb(root) {
    const architecture = execaSync('dpkg', ['--print-architecture']).stdout;
    const libc = `Package: libc6\nStatus: install ok installed\nVersion: 9\nArchitecture: ${architecture}\nMaintainer: x\nDescription: x\n`;
    const folders =
      'etc/apt/apt.conf.d etc/apt/preferences.d var/lib/apt/lists/partial var/cache/apt/archives/partial var/log/apt var/lib/dpkg/updates var/lib/dpkg/info';
    execaSync('mkdir', ['-p', ...folders.split(' ')], { cwd: root });
    writeFileSync(join(root, 'var/lib/dpkg/status'), libc);
    writeFileSync(join(root, 'etc/apt/sources.list'), `deb [signed-by=${out}/signing-key.asc] ${url()} ./\n`);
    const settings = `Dir "${root}"; APT::Sandbox::User "root"; DPkg::Options { "--root=${root}"; "--log=/dev/null"; };`;
    const options = { ...quietly, env: { ...quietly.env, APT_CONFIG: join(scratch({ conf: settings }), 'conf') } };
    return () => execa('sh', ['-c', 'apt-get update && apt-get install -y erlang-otp'], options);
  },
  rpm(root) {
    const needs = execaSync('rpm', [
      '-qpR',
      join(
        out,
        readdirSync(out).find((name) => name.endsWith('.rpm')),
      ),
    ]).stdout;
    const provides = needs.split('\n').flatMap((need) => (need.startsWith('rpmlib') ? [] : `Provides: ${need}\n`));
    const work = scratch({
      spec: `Name: base\nVersion: 1\nRelease: 1\nSummary: x\nLicense: x\n${provides.join('')}%description\n%files\n`,
    });
    execaSync('rpmbuild', ['-bb', '-D', `_topdir ${work}`, '-D', '_rpmfilename base.rpm', 'spec'], {
      cwd: work,
      env: { HOME: work },
    });
    const options = { ...quietly, env: { ...quietly.env, HOME: '/rpm' } };
    execaSync('rpm', ['--root', root, '--install', join(work, 'RPMS/base.rpm')], { env: options.env });
    const repos = scratch({
      'own.repo': `[own]\nname=own\nbaseurl=${url()}\ngpgcheck=1\nrepo_gpgcheck=1\ngpgkey=${url()}signing-key.asc\nretries=1\n`,
    });
    const dnf = [
      '-y',
      '--refresh',
      '--best',
      `--config=${scratch({ conf: '[main]' })}/conf`,
      '--noplugins',
      '--releasever=1',
      `--installroot=${root}`,
      `--setopt=reposdir=${repos}`,
    ];
    return () => execa('dnf', [...dnf, 'install', 'erlang-otp'], options);
  },
};

test('apt and dnf install and upgrade from the repository, and refuse a package that was changed', async () => {
  await publish('1.2.0');
  gpg('--verify', join(out, 'SHA256SUMS.asc'), join(out, 'SHA256SUMS'));
  const [yocto] = readdirSync(join(out, 'yocto')).map((name) => join(out, 'yocto', name));
  gpg('--verify', join(yocto, 'Packages.sig'), join(yocto, 'Packages'));
  assert.ok(existsSync(join(yocto, /^Filename: (.*)/m.exec(readFileSync(join(yocto, 'Packages'), 'utf8'))[1])));
  execaSync('sha256sum', ['-c', 'SHA256SUMS'], { cwd: out });
  const machines = Object.entries(clients).map(([format, client]) => {
    const root = scratchSystem();
    return { format, root, install: client(root) };
  });
  for (const { root, install } of machines) {
    const { exitCode, all } = await install();
    assert.is(exitCode, 0, all);
    assert.ok(existsSync(join(root, 'opt/erlang-otp/bin/erl')));
  }

  await publish('1.2.0-3-gabc1234');
  for (const { format, install } of machines) {
    const file = join(
      out,
      readdirSync(out).find((name) => name.includes('git3') && name.endsWith(format)),
    );
    const whole = readFileSync(file);
    writeFileSync(file, Buffer.concat([whole.subarray(0, -8), Buffer.from('tampered')]));
    const refused = await install();
    assert.not.equal(refused.exitCode, 0, refused.all);
    assert.match(refused.all, /Hash Sum mismatch|checksum doesn't match/);
    writeFileSync(file, whole);
    const upgraded = await install();
    assert.is(upgraded.exitCode, 0, upgraded.all);
    assert.match(upgraded.all, '1.2.0+git3.gabc1234');
  }
});

test('a key that cannot sign is refused before anything is written', async () => {
  const folder = scratch();
  for (const [key, more, message] of [
    [keyFile, {}, 'OTP_CROSS_SIGN_PASSPHRASE'],
    [keyFile, { OTP_CROSS_SIGN_PASSPHRASE: 'wrong' }, 'Bad passphrase'],
    [join(scratch({ key: gpg('--armor', '--export', 'packages') }), 'key'), {}, 'the file holds no secret key'],
    ['nobody', {}, 'no such file or secret key'],
    [readFileSync(keyFile, 'utf8'), {}, 'was given a key itself'],
  ]) {
    const args = ['package', release, '--out', folder, `--sign-key=${key}`];
    const { exitCode, stderr } = await cli(args, { env: { GNUPGHOME: keyring, ...more } });
    assert.equal([exitCode, readdirSync(folder), stderr.includes('PRIVATE')], [2, [], false], stderr);
    assert.match(stderr, message);
  }
});

test('a repository takes no rpm of another key and no damaged deb, and stale sums are pointed out', async () => {
  const byStranger = (dir) => cli(['repo', dir, '--sign-key=stranger'], { env: { GNUPGHOME: keyring } });
  assert.match((await byStranger(out)).stderr, /\.rpm: error: this rpm is damaged, or not signed with this key/);
  assert.match((await byStranger(scratch({ 'a.deb': 'a' }))).stderr, 'a.deb');
  assert.match((await byStranger(scratch())).stderr, 'there is no deb, rpm, apk or ipk');
  assert.match((await cli(['package', release, '--out', out])).stderr, 'SHA256SUMS.asc no longer matches');
});

test.run();
