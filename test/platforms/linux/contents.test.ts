// What an application's files become in each format: their bytes, their names, and who can read them.
import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { standInPaths } from '../../../src/build/paths/build-paths.js';
import { jobOf } from '../../../src/commands/packaging/job.js';
import { givenRuntime } from '../../../src/commands/packaging/runtime.js';
import { resolveSettings } from '../../../src/commands/packaging/settings.js';
import { verifyRelease } from '../../../src/commands/verify.js';
import { publish } from '../../../src/package/deliver.js';
import { after } from '../../../src/package/job.js';
import { pack as packStage } from '../../../src/package/pack.js';
import { projectRelease, stage } from '../../../src/package/prepare.js';
import { payloadFolder } from '../../../src/package/stage/payload.js';
import { readRelease } from '../../../src/release/layout/read.js';
import { nameBytes, onDisk } from '../../../src/system/files/names.js';
import { walk } from '../../../src/system/files/walk.js';
import { execute } from '../../../src/system/tasks/execute.js';
import { applicationFiles } from '../../support/applications.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { compiled, managers, miniRelease, pack, quiet, scratchSystem, snapshot, unpack } from './release.js';

const odd = [`a "b' $c *?[d] \\e %{name} #`, 'caf\udce9/\udcff.so', 'node_modules/.bin/x', ' ends '];
const closed = ['key', `k\udce9y '%`, 'vault/inner/key'];

/** What a project's tool might have put into a release. */
function projectFiles() {
  const root = scratch({ 'main.c': 'int main(void) { return 0; }' });
  for (const path of [...odd, ...closed]) {
    mkdirSync(onDisk(root, dirname(path)), { recursive: true });
    writeFileSync(onDisk(root, path), closed.includes(path) ? 'made-up-key' : 'open');
  }
  for (const path of closed.slice(0, 2)) chmodSync(onDisk(root, path), 0o600);
  chmodSync(join(root, 'vault'), 0o700);
  mkdirSync(join(root, 'empty'));
  symlinkSync(nameBytes(odd[1]), join(root, 'link'));
  copyFileSync(compiled('gcc'), join(root, 'vendor'));
  for (const compiler of ['powerpc-linux-gnu-gcc', 'x86_64-linux-musl-gcc']) {
    mkdirSync(join(root, compiler));
    copyFileSync(compiled(compiler), join(root, compiler, 'vendor'));
  }
  for (const name of ['ours', 'appended']) {
    execaSync('gcc', ['-g', `-ffile-prefix-map=${root}=${standInPaths.project}`, 'main.c', '-o', name], { cwd: root });
  }
  appendFileSync(join(root, 'appended'), 'a payload');
  return root;
}

const extra = projectFiles();
const place = 'lib/shop-1.2.3/extra';
const app = scratch({
  ...applicationFiles('shop'),
  'config/sys.config': '[{shop, [{password, "made-up-password"}]}].\n',
  'otp-cross.json': JSON.stringify({ app: { service: { start: false, env: { TOKEN: 'made-up-token' } } } }),
});
chmodSync(join(app, 'config/sys.config'), 0o600);

const formats = ['tar', 'run', 'deb', 'rpm', 'ipk', 'ipk-yocto', 'apk', 'apk-openwrt', 'oci', 'exe'];
const out = scratch();
const made = await (async () => {
  const context = quietContext({ offline: true });
  const job = jobOf('unix', resolveSettings({ app, out, formats }), {}, scratch());
  const runtime = givenRuntime(readRelease('/usr/lib/erlang'), {});
  const release = after(projectRelease(runtime, job), 'Add the odd files', async (bundle) => {
    const folder = join(payloadFolder(job.work), place);
    execaSync('cp', ['-a', extra, folder]);
    chmodSync(folder, 0o755);
    return bundle;
  });
  // The umask must not make the other files private.
  const umask = process.umask(0o077);
  const { outputs } = await execute(publish(packStage(runtime, stage(runtime, release, job), job), job), context);
  process.umask(umask);
  return Object.fromEntries(outputs.map(({ format, file }) => [format, file]));
})();

function sh(script, ...args) {
  const cwd = scratch();
  execaSync('sh', ['-ec', script, 'sh', ...args], { cwd });
  return cwd;
}

/** A root into which the format's own tool has put the package. The account is there, with the number 456. */
function install(format, root = scratchSystem(), file = made[format]) {
  appendFileSync(join(root, 'etc/passwd'), 'shop:x:456:456::/:/bin/false\n');
  appendFileSync(join(root, 'etc/group'), 'shop:x:456:\n');
  mkdirSync(join(root, 'var/lib/shop'), { recursive: true });
  for (const name of ['getent', 'deb-systemd-helper']) {
    const body = name === 'getent' ? 'grep "^$2:" "/etc/$1"' : ':';
    writeFileSync(join(root, 'usr/bin', name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  managers[format](root).install(file);
  return root;
}

const isRoot = process.getuid() === 0;
const opkg = (opener) => (file) =>
  sh(
    `${opener} "$1"; mkdir root; tar -xf control.tar.gz; tar -C root -xpf data.tar.gz; IPKG_INSTROOT=$PWD/root ./postinst`,
    file,
  );
const unpackers = {
  tar: (file) => sh('mkdir opt; tar -C opt -xf "$1"', file),
  run: (file) => sh('sh "$1" --prefix "$PWD/opt/shop"', file),
  ipk: (file) => join(opkg('tar -xf')(file), 'root'),
  'ipk-yocto': (file) => join(opkg('ar x')(file), 'root'),
  apk: (file) => sh('tar -xpf "$1"', file),
  ...(isRoot && { deb: () => install('deb'), rpm: () => install('rpm') }),
};

const entries = (folder) => snapshot(folder).filter((line) => !line.startsWith('ours '));
const access = (file) => `${statSync(file).uid}:${statSync(file).gid} ${(statSync(file).mode & 0o777).toString(8)}`;

/** The owners and modes of the files with a secret in them, once each. */
function secretsIn(root) {
  const holders = walk(root).filter(
    ({ path, kind }) => kind === 'file' && readFileSync(onDisk(root, path)).includes('made-up-'),
  );
  assert.ok(holders.length >= 5);
  return [...new Set(holders.map(({ path }) => access(onDisk(root, path))))];
}

const own = `${process.getuid()}:${process.getgid()}`;

for (const [format, unpacker] of Object.entries(unpackers)) {
  test(`${format} holds every file as it was, and keeps the private ones from others`, () => {
    const root = unpacker(made[format]);
    assert.equal(entries(join(root, 'opt/shop', place)), entries(extra));
    assert.is(readFileSync(join(root, 'opt/shop', place, 'link'), 'utf8'), 'open');
    const isManaged = format in managers;
    assert.equal(secretsIn(root), [isManaged ? '0:456 640' : `${own} 600`]);
    assert.is(access(join(root, 'opt/shop', place, 'vault')), isManaged ? '0:456 750' : `${own} 700`);
    assert.is(access(join(root, 'opt/shop/bin/shop')), `${own} 755`);
    if (isManaged) assert.is(managers[format](root).verify('shop'), '');
  });
}

test("the image's account can read the private files, and owns only its home", () => {
  const layout = unpack(made.oci);
  const root = join(
    sh('umoci unpack $1 --image "$2:1.2.3" bundle', isRoot ? '' : '--rootless', layout),
    'bundle/rootfs',
  );
  assert.equal(entries(join(root, 'opt/shop', place)), entries(extra));
  assert.equal(secretsIn(root), [`${isRoot ? '0:65532' : own} 640`]);
  assert.is(access(join(root, 'var/lib/shop')), `${isRoot ? '65532:65532' : own} 770`);
  assert.is(
    JSON.parse(execaSync('skopeo', ['inspect', '--config', `oci-archive:${made.oci}`]).stdout).config.User,
    '65532:65532',
  );
});

test("an executable unpacks every file for its user alone, and OpenWrt's apk has the bytes of each name", () => {
  const home = sh('RELEASE_UNPACK_DIR=$PWD "$1" version', made.exe);
  const [folder] = readdirSync(join(home, 'shop')).filter((name) => !name.startsWith('.'));
  assert.equal(entries(join(home, 'shop', folder, place)), entries(extra));
  assert.equal(secretsIn(home), [`${own} 600`]);
  assert.ok(inflateRawSync(readFileSync(made['apk-openwrt']).subarray(4)).includes(nameBytes('extra/caf\udce9')));
});

test('of the binaries of a project, only what our compiler made is stripped', () => {
  const packed = join(unpack(made.tar), 'shop', place, 'ours');
  assert.equal(
    [join(extra, 'ours'), packed].map((file) => readFileSync(file).includes('.debug_info')),
    [true, false],
  );
});

test("a vendor's spare programs for other systems fail no check, and add no dependency", async () => {
  const { checks } = await verifyRelease(join(unpack(made.tar), 'shop'), { ...quiet, run: false });
  assert.equal(
    checks.filter(({ status }) => status === 'failed'),
    [],
  );
  assert.not.match(execaSync('dpkg-deb', ['--field', made.deb, 'Depends']).stdout, 'musl');
});

test('the reports hold no secret, and the packages follow the umask', () => {
  for (const report of [made.sbom, made.manifest]) assert.not.match(readFileSync(report, 'utf8'), 'made-up-');
  assert.equal(
    readdirSync(out).filter((name) => statSync(join(out, name)).mode & 0o077),
    [],
  );
});

for (const format of ['deb', 'rpm']) {
  (isRoot ? test : test.skip)(
    `an upgrade of the ${format} closes an edited file that an earlier version left open`,
    async () => {
      const earlier = scratch({ ...applicationFiles('shop'), 'config/sys.config': '[].\n' });
      const root = install(
        format,
        scratchSystem(),
        await pack('/usr/lib/erlang', format, { app: earlier, version: '1.0', strip: false }),
      );
      appendFileSync(join(root, 'etc/shop/sys.config'), '% made-up-edit\n');
      assert.is(access(join(root, 'etc/shop/sys.config')), '0:0 644');
      managers[format](root).install(made[format]);
      assert.is(readdirSync(join(root, 'etc/shop')).filter((name) => name.startsWith('sys.config')).length, 2);
      assert.equal(secretsIn(root), ['0:456 640']);
    },
  );
}

(isRoot ? test : test.skip)('an account that is made after the installation gets the files at its first start', () => {
  const root = scratchSystem();
  execaSync('dpkg-deb', ['--extract', made.deb, root]);
  const unit = readFileSync(join(root, 'lib/systemd/system/shop.service'), 'utf8');
  execaSync('systemd-sysusers', [`--root=${root}`]);
  execaSync('/usr/sbin/chroot', [root, /^ExecStartPre=\+(.*)/m.exec(unit)[1]], { env: { PATH: '/bin' } });
  const [, gid] = /^shop:x:(\d+)/m.exec(readFileSync(join(root, 'etc/group'), 'utf8'));
  assert.equal(secretsIn(root), [`0:${gid} 640`]);
});

test('a format that cannot hold a name refuses it, and the others hold it', async () => {
  const release = miniRelease({ files: { 'lib/ssl-1.0/a\nb': '', 'lib/ssl-1.0/.wh.x': '' } });
  for (const format of ['deb', 'rpm', 'ipk', 'ipk-yocto', 'apk', 'apk-openwrt', 'oci']) {
    const { exitCode, message } = await pack(release, format).catch((error) => error);
    assert.is(exitCode, 2, format);
    assert.match(message, `${format} cannot hold lib/ssl-1.0/${format === 'oci' ? '.wh.x' : 'a\\x0ab'}`);
  }
  assert.ok(existsSync(join(unpack(await pack(release, 'tar')), 'erlang-otp/lib/ssl-1.0/a\nb')));
});

test("a package asks for the CA certificates if it has ssl, and an application's rpm for the scripts' tools", async () => {
  const field = (file) => execaSync('dpkg-deb', ['--field', file, 'Recommends']).stdout.trim();
  const release = miniRelease();
  assert.equal([field(await pack(release, 'deb')), field(made.deb)], ['ca-certificates', '']);
  assert.is(execaSync('rpm', ['-qp', '--recommends', await pack(release, 'rpm')]).stdout, 'ca-certificates');
  assert.match(
    readFileSync(join(unpack(await pack(release, 'apk')), '.PKGINFO'), 'utf8'),
    'depend = ca-certificates-bundle',
  );
  const control = unpack(join(unpack(await pack(release, 'ipk')), 'control.tar.gz'));
  assert.match(readFileSync(join(control, 'control'), 'utf8'), /^Depends: .*ca-bundle/m);
  assert.match(execaSync('rpm', ['-qp', '--requires', made.rpm]).stdout, '/usr/bin/awk');
});

test.run();
