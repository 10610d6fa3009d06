// Ubuntu's two layouts of apt sources, each with a PPA beside them, and no Debian mirror.
import fs, { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fetchDebianSource } from '../../../src/system/debian/source.js';
import { findTarget } from '../../../src/target/find.js';
import { glibcSource } from '../../../src/target/portability.js';
import { makeSysroot } from '../../../src/toolchain/sysroot/make.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { createRepository } from './repository.js';

let codename = '';
const read = fs.readFileSync;
fs.readFileSync = (path, options) =>
  path === '/etc/os-release'
    ? `ID=ubuntu\nVERSION_CODENAME=${codename}\nUBUNTU_CODENAME=${codename}\n`
    : read(path, options);
syncBuiltinESMExports();

const archives = { 'libssl-dev': ['crypto', 'ssl'], 'libncurses-dev': ['ncurses', 'tinfo'], 'zlib1g-dev': ['z'] };
const [archive, ppa] = [createRepository(), createRepository()];

function addLibrary(repository, suite, name, version) {
  const files = archives[name].map((each) => [`usr/lib/aarch64-linux-gnu/lib${each}.a`, version]);
  repository.addBinary(suite, name, `${version}-${suite.replace('-', '.')}`, 'arm64', Object.fromEntries(files));
}

for (const name of Object.keys(archives)) for (const suite of ['jammy', 'noble']) addLibrary(archive, suite, name, '1');
for (const suite of ['jammy', 'noble']) {
  addLibrary(archive, `${suite}-security`, 'libssl-dev', '2');
  addLibrary(ppa, suite, 'libssl-dev', '9');
  archive.addSource(`${suite}/universe`, 'musl', `1.2+${suite}`, {});
}
archive.addSource('focal', 'hello', '1', {});
for (const repository of [ppa, archive]) repository.publish();

// The main archive lists arm64, but only the ports archive has it.
const main = scratch();
cpSync(archive.root, main, { recursive: true, filter: (path) => !path.endsWith('binary-arm64') });
process.env.OTP_CROSS_PORTS_URL = `file:${archive.root}`;

const layouts = {
  jammy: () => ({
    'sources.list': ['jammy', 'jammy-security'].map((suite) => `deb file:${main} ${suite} main universe\n`).join(''),
    'trusted.gpg.d/ubuntu-keyring-2018-archive.gpg': readFileSync(join(archive.root, 'key.gpg')),
  }),
  noble: (etc) => ({
    'sources.list.d/ubuntu.sources': [
      ...['Types: deb', `URIs: file:${main}`, 'Suites: noble noble-security', 'Components: main universe'],
      `Signed-By: ${etc}/ubuntu-archive-keyring.gpg\n`,
    ].join('\n'),
    'ubuntu-archive-keyring.gpg': readFileSync(join(archive.root, 'key.gpg')),
  }),
};

for (const [suite, layout] of Object.entries(layouts)) {
  test(`on ${suite}, sysroots and sources come from Ubuntu's own archives, and not from a PPA`, async () => {
    const etc = scratch();
    const files = {
      ...layout(etc),
      'sources.list.d/ppa.list': `deb file:${ppa.root} ${suite} main\n`,
      'trusted.gpg.d/ppa.gpg': readFileSync(join(ppa.root, 'key.gpg')),
      'own.conf': `Dir::Etc "${etc}";\nAPT::Sandbox::User "root";\n`,
    };
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(etc, name)), { recursive: true });
      writeFileSync(join(etc, name), content);
    }
    Object.assign(process.env, { APT_CONFIG: join(etc, 'own.conf'), OTP_CROSS_CACHE: scratch() });
    codename = suite;

    const { components } = await makeSysroot(findTarget('aarch64'), {}, quietContext());
    assert.equal(
      components.map(({ name, version, from }) => `${name} ${version} ${from}`),
      ['openssl 2 package', 'ncurses 1 package', 'zlib 1 package'],
    );
    assert.is((await fetchDebianSource('musl', { universe: true }, quietContext())).version, `1.2+${suite}`);
    const older = glibcSource('2.31', findTarget('armhf')).suite;
    assert.is((await fetchDebianSource('hello', { suite: older }, quietContext())).version, '1');
  });
}

test.run();
