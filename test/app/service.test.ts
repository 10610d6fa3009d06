import { existsSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../src/commands/package.js';
import { shellQuote } from '../../src/system/exec/command.js';
import { applicationFiles } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { runtime } from './stage.js';

const text = `a "b" 'c' $d \\e 100% \`f\``;
const code = `
start(_, _) ->
    ok = file:write_file("started", [os:getenv("TEXT"), "|", os:cmd("id -un")], [append]),
    Asked = "exec >granted; id -Gn; grep CapEff /proc/$$/status; ulimit -n; ulimit -l; echo $ERL_CRASH_DUMP $ERL_CRASH_DUMP_BYTES",
    os:cmd("sh -c '" ++ Asked ++ "; cat /var/log/spool/migrated'"),
    {ok, spawn_link(timer, sleep, [infinity])}.
stop(_) -> file:write_file("stopped", "").`;
const rights = {
  preStart: `printf '%s\\n' ${shellQuote(text)} >/var/log/spool/migrated; my_daemon version >>/var/log/spool/migrated`,
  ...{ groups: ['dialout', 'tills'], capabilities: ['CAP_NET_BIND_SERVICE'], writablePaths: ['/var/log/spool'] },
  ...{ limits: { nofile: 900, memlock: 32768 }, crashDumpBytes: 5000 },
};
const app = scratch({
  ...applicationFiles('my_daemon', { keys: ', {mod, {my_daemon, []}}', code }),
  'otp-cross.json': JSON.stringify({ app: { service: { description: '100% up', env: { TEXT: text }, ...rights } } }),
});
const options = { app, out: scratch(), formats: ['deb', 'ipk-yocto', 'ipk'], strip: false, onMessage: () => {} };
const [deb, ipk, openWrt] = (await packageRelease(runtime, options)).outputs.map(({ file }) => file);

test('dpkg enables the unit, and an upgrade keeps edits, data and a disabled state', async () => {
  const root = scratch({
    'var/lib/dpkg/status': '',
    'var/lib/dpkg/updates/.keep': '',
    'var/lib/my_daemon/data': 'mine',
  });
  const forces = '--force-script-chrootless,depends,not-root,unsafe-io';
  const dpkg = (...args) => execa('dpkg', [`--root=${root}`, '--log=/dev/null', forces, ...args]);
  const link = join(root, 'etc/systemd/system/multi-user.target.wants/my_daemon.service');
  await dpkg('--install', deb);
  assert.is(readlinkSync(link), '/lib/systemd/system/my_daemon.service');
  const unit = readFileSync(join(root, 'lib/systemd/system/my_daemon.service'), 'utf8').split('\n');
  for (const line of [
    'Description=100%% up',
    'User=my_daemon',
    'ExecStart=/opt/my-daemon/bin/my_daemon start',
    'Environment=LANG=C.UTF-8',
    ...[
      'SupplementaryGroups=dialout tills',
      'AmbientCapabilities=CAP_NET_BIND_SERVICE',
      'ReadWritePaths=-/var/log/spool',
    ],
    ...['LimitNOFILE=900', 'LimitMEMLOCK=32768'],
    'EnvironmentFile=/opt/my-daemon/releases/1.2.3/service.env',
  ])
    assert.ok(unit.includes(line), line);

  writeFileSync(join(root, 'etc/my_daemon/vm.args'), '+A 9');
  execaSync('rm', [link]);
  await dpkg('--install', deb);
  assert.is(readFileSync(join(root, 'etc/my_daemon/vm.args'), 'utf8'), '+A 9');
  assert.throws(() => readlinkSync(link));

  await dpkg('--purge', 'my-daemon');
  const left = ['opt/my-daemon', 'etc/my_daemon', 'var/lib/my_daemon/data'].filter((path) =>
    existsSync(join(root, path)),
  );
  assert.equal(left, ['var/lib/my_daemon/data']);
});

// In a mount namespace of its own, where all that the package writes to is a scratch folder.
const isolation = `
  cp -a /etc "$1/etc"
  mkdir -p "$1/var/log" "$1/var/run" "$1/opt" "$1/bin" "$1/ipk" "$1/usr/libexec"
  for folder in etc var opt usr/libexec; do mount --bind "$1/$folder" "/$folder"; done
  ln -s "$(command -v busybox)" "$1/bin/start-stop-daemon"
  export PATH="$1/bin:$PATH"; cd "$1/ipk"`;
const mayMount = process.getuid() === 0 && execaSync('unshare', ['--mount', 'true'], { reject: false }).exitCode === 0;

(mayMount ? test : test.skip)(
  "Yocto's init script runs the node as its own user with its rights, across an upgrade",
  async () => {
    const script = `${isolation}
    trap '/etc/init.d/my_daemon stop' EXIT
    mkdir -p /etc/rc2.d
    ar x "$2" && tar -xzf control.tar.gz
    ./preinst install && tar -xzf data.tar.gz -C / --no-overwrite-dir ./etc ./opt ./usr/libexec && ./postinst configure
    started() { for try in $(seq 300); do [ "$(wc -l </var/lib/my_daemon/started)" != "$1" ] || return 0; sleep 0.1; done 2>/dev/null; false; }
    started 1; /etc/init.d/my_daemon status; readlink /etc/rc2.d/S95my_daemon
    ./prerm upgrade && ./preinst upgrade && ./postinst configure
    started 2; ./prerm remove
    /etc/init.d/my_daemon status || echo "status $?"
    ls /var/lib/my_daemon; ls /etc/rc2.d | grep -c my_daemon || true; uniq /var/lib/my_daemon/started
    cat /var/lib/my_daemon/granted; rm /var/lib/my_daemon/started; chown root /var/log/spool/migrated
    /etc/init.d/my_daemon start 2>/dev/null || :; while /etc/init.d/my_daemon status >/dev/null; do sleep 0.2; done
    tail -n 1 /var/log/my_daemon.log; [ ! -e /var/lib/my_daemon/started ]`;
    const { stdout } = await execa('unshare', ['--mount', 'sh', '-ec', script, 'sh', scratch(), ipk]);
    assert.equal(stdout.split('\n'), [
      ...['my_daemon is running', '../init.d/my_daemon', 'my_daemon is stopped', 'status 3'],
      ...['granted', 'started', 'stopped', '0', `${text}|my_daemon`],
      ...[
        'my_daemon dialout tills',
        'CapEff:\t0000000000000400',
        '900',
        '32',
        '/var/lib/my_daemon/erl_crash.dump 5000',
      ],
      ...[text, 'my_daemon 1.2.3', 'my_daemon: preStart failed with status 2, so the node was not started'],
    ]);
  },
);

// Debian has no procd. These stand in for the functions of OpenWrt's rc.common, and print what procd would be told.
const procd = `
  procd_add_jail() { echo jail "$@"; }; procd_open_instance() { :; }; procd_close_instance() { :; }
  procd_set_param() { printf '%s|' "$@"; echo; }; procd_append_param() { procd_set_param "$@"; }`;

test("on OpenWrt the service is procd's, with its user, its environment and restarts", async () => {
  const cwd = scratch({ environment: `# a comment\nexport SECRET='two  words'\n` });
  const script = `tar -xzf "$1" && tar -xzf data.tar.gz ./etc ./opt && head -n 1 etc/init.d/my_daemon
    sed 's|/etc/my_daemon/environment|./environment|; s|in /opt|in ./opt|; /-prepare/d' etc/init.d/my_daemon >script
    ${procd}; . ./script; echo "$USE_PROCD $START"; start_service`;
  const lines = (await execa('busybox', ['sh', '-c', script, 'sh', openWrt], { cwd })).stdout.split('\n');
  for (const line of [
    ...['#!/bin/sh /etc/rc.common', '1 95', 'user|my_daemon|', 'respawn|120|2|5|', 'env|SECRET=two  words|'],
    'env|HOME=/var/lib/my_daemon|RELEASE_WORKING_DIR=/var/lib/my_daemon|LANG=C.UTF-8|',
    `env|TEXT=${text}|`,
    ...[
      'limits|nofile=900 900|memlock=32768 32768|',
      'jail my_daemon requirejail',
      'capabilities|/etc/capabilities/my_daemon.json|',
    ],
  ])
    assert.ok(lines.includes(line), `${line} is not among ${lines.join('\n')}`);
  assert.equal(JSON.parse(readFileSync(join(cwd, 'etc/capabilities/my_daemon.json'))).ambient, rights.capabilities);
});

test.run();
