// Packages the example service with the release in $OTP_CROSS_TEST_BOOT_RELEASE, for x86_64, aarch64 or s390x, and boots it.
import { chmodSync, copyFileSync, cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { applicationFiles } from '../support/applications.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { edit } from '../support/mini-otp.js';

const release = process.env.OTP_CROSS_TEST_BOOT_RELEASE;
// The Erlang that runs rebar3 is made once, in this cache.
process.env.OTP_CROSS_CACHE = process.env.OTP_CROSS_TEST_CACHE ?? process.env.OTP_CROSS_CACHE;
const test = release ? suite : suite.skip;
const app = scratch();
cpSync(join(projectRoot, 'examples/whoseip'), app, { recursive: true });
writeFileSync(join(app, 'config/vm.args'), '-sname whoseip@localhost\n');
chmodSync(join(app, 'config/sys.config'), 0o600);

const made = {};
async function packagesOf(version) {
  const args = [
    'package',
    release,
    '--otp=debian:forky',
    '--app',
    app,
    '--format=deb,rpm',
    '--version',
    version,
    '--out',
    scratch(),
  ];
  made[version] ??= (await cli(args)).stdout.split('\n');
  return { deb: made[version][0], rpm: made[version][1] };
}

async function boot(file, ...flags) {
  const { exitCode, stdout, all } = await cli(['verify', file, '--boot', '--json', '--install-tools', ...flags], {
    cwd: app,
  });
  assert.ok(exitCode < 2, all);
  return { exitCode, others: JSON.parse(stdout).checks.filter(({ status }) => status !== 'passed') };
}

for (const format of ['deb', 'rpm']) {
  test(`the ${format} passes every check, with an upgrade`, async () => {
    const [older, newer] = [await packagesOf('1.0.0'), await packagesOf('1.0.0-3-gabc1234')];
    assert.equal(await boot(newer[format], '--upgrade-from', older[format], '--smoke', 'sh test/smoke.sh'), {
      exitCode: 0,
      others: [],
    });
  });
}

// The kernel writes epmd's port, 4369, as 1111, and 127.0.0.1 in the CPU's byte order.
const neighbour = `set -e
  wait_for() { for try in $(seq 60); do ! "$@" || return 0; sleep 1; done; echo "not so: $*"; false; }
  listens() { grep -qE " $1:1111 00000000:0000 0A " /proc/net/tcp; }
  knows() { /opt/whoseip/erts-*/bin/epmd -names | grep -q "^name $1 "; }
  listens '(0100007F|7F000001)'
  dpkg --install far.deb
  wait_for knows far; wait_for knows whoseip; listens 00000000
  systemctl restart whoseip; listens 00000000
  dpkg --purge far
  systemctl restart whoseip; wait_for listens '(0100007F|7F000001)'; wait_for knows whoseip`;

test('the shared epmd opens for a node with a real host name, and closes again', async () => {
  const far = scratch({
    ...applicationFiles('far'),
    'config/vm.args': '-name far@far.example\n',
    'otp-cross.json': '{"app": {"service": {}}}',
  });
  const { stdout } = await cli([
    'package',
    release,
    '--otp=debian:forky',
    '--app',
    far,
    '--format=deb',
    '--out',
    scratch(),
  ]);
  copyFileSync(stdout.split('\n')[0], join(app, 'far.deb'));
  const { exitCode, others } = await boot((await packagesOf('1.0.0')).deb, '--smoke', neighbour);
  assert.equal([exitCode, others.map(({ name }) => name)], [0, ['upgrade']], JSON.stringify(others));
});

for (const [what, path, from, to, seen] of [
  ['a broken unit', 'lib/systemd/system/whoseip.service', 'ExecStart=', 'ExecStart=/absent', /203|No such file/],
  ['a node that cannot start', 'etc/whoseip/vm.args', '-sname', '-config absent -sname', /absent\.config|exit-code/],
]) {
  test(`${what} fails`, async () => {
    const root = join(scratch(), 'root');
    execaSync('dpkg-deb', ['--raw-extract', (await packagesOf('1.0.0')).deb, root]);
    edit(join(root, path), from, to);
    execaSync('dpkg-deb', ['--root-owner-group', '-Znone', '--build', root, `${root}.deb`]);
    const { exitCode, others } = await boot(`${root}.deb`);
    const { name, detail } = others.find(({ status }) => status === 'failed');
    assert.equal([exitCode, name], [1, 'service']);
    assert.match(detail, seen, detail);
  });
}

suite.run();
