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

// It has a udev rule, a private file, a dependency, a migration and port 443.
const till = join(projectRoot, 'test/real/till');
copyFileSync(join(till, 'test/smoke.sh'), join(app, 'test/till.sh'));

const made = {};
async function packagesOf(version, project = app) {
  const args = [
    'package',
    release,
    '--otp=debian:forky',
    '--app',
    project,
    '--format=deb,rpm',
    '--version',
    version,
    '--out',
    scratch(),
  ];
  made[project + version] ??= (await cli(args)).stdout.split('\n');
  const [deb, rpm] = made[project + version];
  return { deb, rpm };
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
    const [older, newer] = [await packagesOf('1.0.0', till), await packagesOf('1.0.0-3-gabc1234', till)];
    assert.equal(await boot(newer[format], '--upgrade-from', older[format], '--smoke', 'sh test/till.sh'), {
      exitCode: 0,
      others: [],
    });
  });
}

// The kernel writes epmd's port, 4369, as 1111, and 127.0.0.1 in the CPU's byte order.
const neighbour = `set -e; sh test/smoke.sh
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
  assert.equal(
    [exitCode, others.map(({ name }) => name)],
    [0, ['upgrade', 'pre-start', 'rights']],
    JSON.stringify(others),
  );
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

test('a missing rule, a wrong mode, a migration that does not run and a missing group each fail', async () => {
  const root = join(scratch(), 'root');
  execaSync('dpkg-deb', ['--raw-extract', (await packagesOf('1.0.0', till)).deb, root]);
  // The node must still start, so its migration is done for it. Without the capability, it would fail as those above do.
  const damage = `rm /usr/lib/udev/rules.d/99-till.rules; chmod 644 /etc/till/till.conf; mkdir /etc/systemd/system/till.service.d
    printf '%s\\n' [Service] Restart=no SupplementaryGroups= Environment=RELEASE_PRE_START=false \\
      'ExecStartPre=+/bin/chmod 644 /etc/till/till.conf' 'ExecStartPre=/bin/touch /var/spool/till/schema' >/etc/systemd/system/till.service.d/damage.conf\n`;
  edit(join(root, 'DEBIAN/postinst'), 'set -e\n', `set -e\n${damage}`);
  execaSync('dpkg-deb', ['--root-owner-group', '-Znone', '--build', root, `${root}.deb`]);
  const { others } = await boot(`${root}.deb`, '--smoke', 'sh test/till.sh');
  const failed = Object.fromEntries(
    others.flatMap(({ name, status, detail }) => (status === 'failed' ? [[name, detail]] : [])),
  );
  assert.equal(
    Object.keys(failed),
    ['pre-start', 'rights', 'files', 'private', 'smoke', 'reboot'],
    JSON.stringify(others),
  );
  assert.match(failed.files, /missing +\/usr\/lib\/udev\/rules.d\/99-till.rules.*till.conf is root:till 644/);
  assert.match(failed.rights, 'not in the group dialout');
});

suite.run();
