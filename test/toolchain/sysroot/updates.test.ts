import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readProject } from '../../../src/commands/project/read.js';
import { ownSuite } from '../../../src/system/debian/repositories.js';
import { fetchDebianSource } from '../../../src/system/debian/source.js';
import { findTarget } from '../../../src/target/find.js';
import { makeSysroot } from '../../../src/toolchain/sysroot/make.js';
import { namedSysroot } from '../../../src/toolchain/sysroot/named.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { createRepository } from '../../system/debian/repository.js';

const libraries = {
  openssl: ['libssl-dev', 'Configure', ['crypto', 'ssl']],
  ncurses: ['libncurses-dev', 'configure', ['ncurses', 'tinfo']],
  zlib: ['zlib1g-dev', 'configure', ['z']],
};

/** An archive with this version of OpenSSL and no other, as Debian's is after a security update. */
function publish(openssl) {
  const repository = createRepository();
  for (const [name, [binary, script, archives]] of Object.entries(libraries)) {
    const version = name === 'openssl' ? openssl : '1';
    const files = archives.map((archive) => [`usr/lib/aarch64-linux-gnu/lib${archive}.a`, version]);
    repository.addBinary(ownSuite(), binary, `${version}+b1`, 'arm64', Object.fromEntries(files));
    const Makefile = [
      'build_libs libs libz.a:',
      'install install_dev:',
      '\tmkdir -p $(DESTDIR)/usr/lib',
      ...archives.map((archive) => `\tprintf ${version} > $(DESTDIR)/usr/lib/lib${archive}.a`),
    ].join('\n');
    const folders = { 'include/Makefile': 'install:', 'ncurses/Makefile': Makefile };
    repository.addSource(ownSuite(), name, version, { [script]: '#!/bin/sh\n', Makefile, ...folders });
  }
  repository.publish();
  return repository;
}

const [old, fixed] = [publish('3.1'), publish('3.2')];
const use = ({ root }) => (process.env.APT_CONFIG = join(root, 'apt.conf'));
const clock = Date.now;
let days = 0;
Date.now = () => clock() + days * 86_400_000;

const messages = [];
function contextWith({ pins, ...options } = {}) {
  messages.length = 0;
  return { ...quietContext(options, messages), pins };
}
const held = ({ folder }) => readFileSync(join(folder, 'usr/lib/libcrypto.a'), 'utf8');
const openssl = async (target, options?) => held(await makeSysroot(findTarget(target), {}, contextWith(options)));

test.before.each(() => {
  process.env.OTP_CROSS_CACHE = scratch();
  days = 0;
  use(old);
});

for (const [target, route] of [
  ['aarch64', 'packages'],
  ['ppc', 'source'],
]) {
  test(`a sysroot from ${route} takes an update after a day, but not offline or when pinned`, async () => {
    const pins = { openssl: '3.1' };
    assert.is(await openssl(target), '3.1');
    use(fixed);
    assert.equal([await openssl(target), messages], ['3.1', []]);
    days = 1;
    assert.equal([await openssl(target, { offline: true }), messages], ['3.1', []]);
    assert.is(await openssl(target, { pins }), '3.1');
    assert.is(await openssl(target), '3.2');
    assert.equal([await openssl(target), messages], ['3.2', []]);
    assert.is(await openssl(target, { pins }), '3.1');
  });

  test(`a pinned version of the ${route} is fetched, or refused if it cannot be had`, async () => {
    assert.is(await openssl(target, { pins: { openssl: '3.1' } }), '3.1');
    const error = await openssl(target, { pins: { openssl: '3.0' } }).catch((thrown) => thrown);
    assert.is(error.exitCode, 2);
    assert.match(error.message, /pinned to 3\.0, .* it has 3\.1/);
  });
}

test('an archive that is out of reach stops nothing, is asked once a day, and is reported each time', async () => {
  await openssl('aarch64');
  days = 1;
  writeFileSync(join(old.root, 'away.conf'), `Dir::Etc "${scratch()}";\n`);
  process.env.APT_CONFIG = join(old.root, 'away.conf');
  for (const asks of [true, false]) {
    assert.is(await openssl('aarch64'), '3.1');
    assert.match(messages.join('\n'), /warning: keeping openssl 3\.1.* may lack security updates/);
    assert.is(messages.join().includes('Looking'), asks);
  }
});

test('an update whose files are missing leaves the sysroot as it was, and is tried the next day', async () => {
  await openssl('aarch64');
  use(fixed);
  days = 1;
  const deb = join(fixed.root, 'pool/libssl-dev_3.2+b1_arm64.deb');
  renameSync(deb, `${deb}.away`);
  const kept = await openssl('aarch64').finally(() => renameSync(`${deb}.away`, deb));
  assert.is(kept, '3.1');
  assert.match(messages.join('\n'), /warning: keeping openssl 3\.1.*could not download/);
  assert.is(await openssl('aarch64'), '3.1');
  days = 2;
  assert.is(await openssl('aarch64'), '3.2');
});

test('a sysroot that a conf names takes updates too, and is refused if it is not as pinned', async () => {
  const { folder } = await makeSysroot(findTarget('aarch64'), {}, contextWith());
  use(fixed);
  days = 1;
  assert.is(held(await namedSysroot(folder, contextWith())), '3.2');
  const error = await namedSysroot(folder, contextWith({ pins: { openssl: '3.1' } })).catch((thrown) => thrown);
  assert.match(error.message, 'openssl is pinned to 3.1');
});

test("a library's source takes updates, and OTP's own does not", async () => {
  const version = async (request) => (await fetchDebianSource('openssl', request, contextWith())).version;
  await version({});
  use(fixed);
  days = 1;
  assert.equal([await version({ fixed: true }), await version({})], ['3.1', '3.2']);
});

test('a pin of something that is no library is a mistake in the project file', () => {
  const folder = scratch({ 'p.json': '{"pins": {"opensl": "3.1"}}' });
  assert.throws(
    () => readProject(join(folder, 'p.json')),
    ({ details }) => details.diagnostics[0].hint === 'did you mean openssl?',
  );
});

test.run();
