import { existsSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { resolveSettings } from '../../../src/commands/packaging/settings.js';
import { packagers } from '../../../src/commands/registry/packagers.js';
import { stagePayload } from '../../../src/package/stage/payload.js';
import { packagesFor } from '../../../src/platforms/linux/formats/parts/depends.js';
import { linuxPlatform } from '../../../src/platforms/linux/platform.js';
import { readRelease } from '../../../src/release/layout/read.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { compiled, filesIn, inSystem, managers, miniRelease, pack, scratchSystem, unpack } from './release.js';

// The package managers run their scripts under chroot.
const asRoot = process.getuid() === 0 ? test : test.skip;
const powerpc = () => miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
const field = (deb, name) => execaSync('dpkg-deb', ['--field', deb, name]).stdout;
const query = (rpm, format) => execaSync('rpm', ['--dbpath', scratch(), '-qp', '--queryformat', format, rpm]).stdout;
const stage = async (options) =>
  (
    await stagePayload(
      {
        release: readRelease(miniRelease()),
        settings: resolveSettings(options),
        roots: [],
        platform: linuxPlatform.stage,
      },
      scratch(),
      quietContext(),
    )
  ).payload;

async function write(format, payload) {
  const file = join(scratch(), packagers[format].fileName(payload));
  await packagers[format].write(payload, file, quietContext());
  return file;
}

for (const [format, managerOf] of Object.entries(managers)) {
  asRoot(`${format}: installs, runs from PATH, upgrades from a release candidate and leaves nothing`, async () => {
    const root = scratchSystem(compiled('gcc'));
    const manager = managerOf(root);
    const options = { prefix: '/opt/my otp' };
    manager.install(await pack(miniRelease({ version: '25.1-rc1' }), format, options));
    for (const command of ['erl', 'erlang-otp-erl']) assert.is(inSystem(root, command).all, 'root=/opt/my otp 2');

    manager.install(await pack(miniRelease({ version: '25.1' }), format, options));
    assert.is(inSystem(root, 'erl').all, 'root=/opt/my otp 2');
    assert.not(existsSync(join(root, 'opt/my otp/erts-25.1-rc1')));
    assert.is(manager.verify('erlang-otp'), '');

    manager.remove('erlang-otp');
    assert.equal(
      filesIn(join(root, 'usr')).filter((path) => !path.startsWith('lib')),
      ['bin/.keep'],
    );
    assert.not(existsSync(join(root, 'opt/my otp')));
  });

  asRoot(`${format}: another Erlang keeps /usr/bin/erl, and an upgrade keeps edited configuration`, async () => {
    const root = scratchSystem(compiled('gcc'));
    const manager = managerOf(root);
    writeFileSync(join(root, 'usr/bin/erl'), 'theirs');
    const shipped = async (revision, text) => {
      const payload = await stage({ revision });
      const bundle = { source: { name: 'erlang-otp' }, config: { editable: [{ name: 'app.conf', text }] } };
      // The package's script makes this link.
      const link = { name: 'other', alias: `ran 100%% ${revision}`, path: 'bin/erl' };
      return write(format, { ...payload, bundle, commands: [...payload.commands, link] });
    };
    manager.install(await shipped('1', 'first'));
    writeFileSync(join(root, 'etc/erlang-otp/app.conf'), 'edited');
    manager.install(await shipped('2', 'second'));
    assert.is(readFileSync(join(root, 'etc/erlang-otp/app.conf'), 'utf8'), 'edited');
    assert.is(readlinkSync(join(root, 'usr/bin/ran 100%% 2')), 'other');
    manager.remove('erlang-otp');
    assert.is(readFileSync(join(root, 'usr/bin/erl'), 'utf8'), 'theirs');
  });
}

asRoot("the distribution's Erlang installs over our alias, and outlives our package", async () => {
  const root = scratchSystem();
  const dpkg = managers.deb(root);
  const control = 'Package: erlang-base\nVersion: 1\nArchitecture: all\nMaintainer: x\nDescription: x\n';
  const theirs = scratch({ 'tree/DEBIAN/control': control, 'tree/usr/bin/erl': 'theirs' });
  execaSync('dpkg-deb', ['--build', 'tree', 'theirs.deb'], { cwd: theirs });
  dpkg.install(await pack(miniRelease(), 'deb'));
  assert.is(readlinkSync(join(root, 'usr/bin/erl')), 'erlang-otp-erl');
  dpkg.install(join(theirs, 'theirs.deb'));
  dpkg.remove('erlang-otp');
  assert.is(readFileSync(join(root, 'usr/bin/erl'), 'utf8'), 'theirs');
});

test('the architecture and the dependencies come from the binaries', async () => {
  const deb = await pack(powerpc(), 'deb', { compression: 'xz' });
  assert.match(deb, /\/erlang-otp_25\.1-1_powerpc\.deb$/);
  assert.equal([field(deb, 'Architecture'), field(deb, 'Depends')], ['powerpc', 'libc6 (>= 2.34)']);
  assert.not.match(execaSync('dpkg-deb', ['--contents', deb]).stdout, /^\S+ (?!root\/root)/m);

  const rpm = await pack(powerpc(), 'rpm');
  assert.is(query(rpm, '%{ARCH} %{VERSION}-%{RELEASE} %{LICENSE}'), 'ppc 25.1-1 Apache-2.0');
  assert.match(query(rpm, '[%{REQUIRES} ]'), / libc\.so\.6\(GLIBC_2\.34\) .* libm\.so\.6 /);
  assert.match(query(await pack(miniRelease(), 'rpm'), '[%{REQUIRES} ]'), ' libm.so.6()(64bit) ');
});

test('each distribution has its own names for the libraries', () => {
  const needs = Object.entries({
    'libc.so.6': ['GLIBC_2.4', 'GLIBC_2.34', 'GLIBC_PRIVATE'],
    'libstdc++.so.6': ['GLIBCXX_3.4', 'GLIBCXX_3.4.28'],
    'libgcc_s.so.1': [],
    'libz.so.1': [],
    'libcrypto.so.3': [],
    'libfoo_2.so.7': [],
  }).map(([soname, versions]) => ({ soname, versions }));
  const names = (distribution) => packagesFor(needs, distribution).join(', ');
  assert.is(names('debian'), 'libc6 (>= 2.34), libfoo-2-7, libgcc-s1, libssl3t64 | libssl3, libstdc++6 (>= 9), zlib1g');
  assert.is(names('yocto'), 'libc6 (>= 2.34), libcrypto3, libfoo-2-7, libgcc1, libstdc++6 (>= 9), libz1');
  assert.is(names('openwrt'), 'libc, libfoo-2, libgcc, libopenssl, libstdcpp, zlib');
});

test('where 64-bit time changed the ABI, a deb depends on the name that its sysroot has', () => {
  const named = (abiDiffers, soname, present) => {
    const sysroots = [scratch({ [`usr/share/doc/${present}/copyright`]: '' })];
    return packagesFor([{ soname, versions: [] }], 'debian', { abiDiffers, sysroots }).join();
  };
  assert.is(named(true, 'libcrypto.so.3', 'libssl3t64'), 'libssl3t64');
  assert.is(named(true, 'libcrypto.so.3', 'libssl3'), 'libssl3');
  assert.is(named(false, 'libcrypto.so.3', 'libssl3t64'), 'libssl3t64 | libssl3');
  assert.is(named(true, 'librare.so.1', 'librare1t64'), 'librare1t64');
  assert.is(named(true, 'librare.so.1', 'librare1'), 'librare1');
});

test('any summary, maintainer and description stay text', async () => {
  const payload = await stage({});
  const words = [
    '%(exit 1)',
    '%{name}',
    '%files',
    '%if 0',
    '%',
    '#',
    '$HOME',
    '`id`',
    '"',
    "'",
    '\\',
    '&',
    ';',
    'é',
    '.',
    'Depends: x',
  ];
  const line = fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 4 }).map((each) => each.join(' '));
  const property = fc.asyncProperty(line, fc.array(line, { minLength: 2, maxLength: 8 }), async (text, lines) => {
    const description = lines.join('\n');
    const changed = { ...payload, metadata: { ...payload.metadata, summary: text, maintainer: text, description } };
    const [deb, rpm] = await Promise.all([write('deb', changed), write('rpm', changed)]);
    assert.is(field(deb, 'Maintainer'), text);
    assert.equal(field(deb, 'Description').split(/\n +/), [text, ...lines]);
    assert.is(
      query(rpm, '%{SUMMARY}|%{PACKAGER}|%{DESCRIPTION}').replaceAll('\u00a0', ''),
      `${text}|${text}|${description}`,
    );
  });
  await fc.assert(property, { seed: 5, numRuns: 6 });
});

test("ipk is OpenWrt's nested tar file, and ipk-yocto an ar archive", async () => {
  const outer = unpack(await pack(powerpc(), 'ipk', { architecture: 'powerpc_8548' }));
  assert.equal(filesIn(outer), ['control.tar.gz', 'data.tar.gz', 'debian-binary']);
  const control = readFileSync(join(unpack(join(outer, 'control.tar.gz')), 'control'), 'utf8');
  for (const line of ['Architecture: powerpc_8548', 'Version: 25.1-1', 'Depends: libc, ca-bundle'])
    assert.match(control, `\n${line}\n`);
  const data = unpack(join(outer, 'data.tar.gz'));
  assert.ok(filesIn(data).includes('usr/bin/erlang-otp-erl'));
  const profile = execaSync('sh', ['-c', '. ./etc/profile.d/erlang-otp.sh; echo "$PATH"'], { cwd: data });
  assert.match(profile.stdout, /.:\/opt\/erlang-otp\/bin$/);

  const yocto = await pack(powerpc(), 'ipk-yocto', { architecture: 'ppc7400_x', compression: 'xz' });
  assert.is(execaSync('ar', ['t', yocto]).stdout, 'debian-binary\ncontrol.tar.gz\ndata.tar.gz');
  assert.match(execaSync('dpkg-deb', ['--info', yocto, 'control']).stdout, '\nDepends: libc6 (>= 2.34)\n');
});

test.run();
