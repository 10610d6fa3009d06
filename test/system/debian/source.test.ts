import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withApt } from '../../../src/system/debian/apt.js';
import { distributionRepositories, isUbuntu, ownSuite, signedByAt } from '../../../src/system/debian/repositories.js';
import { fetchDebianSource } from '../../../src/system/debian/source.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { createRepository } from './repository.js';

const own = ownSuite();
const repository = createRepository();
repository.addSource(own, 'hello', '1.9', { version: 'old' });
repository.addSource(`${own}-security`, 'hello', '1.10', { version: 'fixed' });
repository.addSource('next', 'hello', '2.0', { version: 'next' });
repository.addSource('retired', 'hello', '0.1', {});
repository.addSource('forged', 'hello', '3.0', {});
for (const name of ['lagging', 'tampered']) {
  repository.addSource(own, name, '1', {});
  repository.addSource(`${own}-security`, name, '2', {});
}
repository.addSource(own, 'erlang', '27.1', { version: 'upstream' }, 'orig.tar.gz');
repository.publish();

const messages = [];
const fetchSource = (name, request, options = {}) => fetchDebianSource(name, request, quietContext(options, messages));
const failure = (name, suite?) => fetchSource(name, { suite }).then(assert.unreachable, (error) => error);
const content = ({ folder }) => readFileSync(join(folder, 'version'), 'utf8');

test.before.each(() => {
  messages.length = 0;
  process.env.OTP_CROSS_CACHE = scratch();
  process.env.APT_CONFIG = join(repository.root, 'apt.conf');
});

test("takes the suite's newest version, runs none of the machine's hooks, and then needs no repository", async () => {
  const source = await fetchSource('hello', {});
  assert.equal([source.version, content(source)], ['1.10', 'fixed']);
  assert.not(existsSync(join(repository.root, 'hook-ran')));
  process.env.APT_CONFIG = join(scratch({ 'apt.conf': 'Dir::Etc "/nowhere";' }), 'apt.conf');
  assert.equal(await fetchSource('hello', { suite: own }), source);
  writeFileSync(join(source.folder, '../source.json'), '{"format":');
  assert.match((await failure('hello')).message, "none of this machine's apt sources");
});

test('fetches from a suite that the machine does not use and that has no security fixes', async () => {
  assert.is(content(await fetchSource('hello', { suite: 'next' })), 'next');
});

test('an unknown suite or package is bad input', async () => {
  for (const [name, suite, message] of [
    ['hello', 'nosuch', 'have no suite nosuch'],
    ['absent', 'next', 'next has no source package absent'],
    ['hello', '../x', 'not the name of a suite'],
  ]) {
    const error = await failure(name, suite);
    assert.match(error.message, message);
    assert.is(error.exitCode, 2);
  }
});

test('refuses a list whose signature does not hold', async () => {
  const file = join(repository.root, 'dists/forged/InRelease');
  writeFileSync(file, readFileSync(file, 'utf8').replace('Components', 'Label: forged\nComponents'));
  assert.match((await failure('hello', 'forged')).message, /signature/i);
});

test('refuses a file that was changed, and does not turn to an older version', async () => {
  appendFileSync(join(repository.root, 'pool/tampered_2.tar.gz'), 'x');
  assert.match((await failure('tampered')).message, /could not download tampered/);
  assert.equal(readdirSync(join(process.env.OTP_CROSS_CACHE, 'v1/sources')), []);
});

test('says so when it takes an older version because the files of the newest are missing', async () => {
  rmSync(join(repository.root, 'pool/lagging_2.tar.gz'));
  assert.is((await fetchSource('lagging', {})).version, '1');
  assert.match(messages.join('\n'), 'warning: the repository lists lagging 2 but lacks its files; taking 1');
});

test("takes OTP's upstream tarball, and says so, when no version is whole", async () => {
  rmSync(join(repository.root, 'pool/erlang_27.1.dsc'));
  const source = await fetchSource('erlang', { upstreamWillDo: true });
  assert.equal([source.version, content(source)], ['27.1 unpatched', 'upstream']);
  assert.match(messages.join('\n'), 'taking the upstream tarball, which may lack security fixes');
});

test('a dry run gets the same source as a real one', async () => {
  assert.is(content(await fetchSource('hello', { fixed: true }, { dryRun: true })), 'fixed');
});

test("leaves out a vendor's repository of the same suite, and keeps each one's key", async () => {
  const key = '/usr/share/keyrings/debian-archive-keyring.gpg';
  const stanza = (uri, signedBy) =>
    `Types: deb\nURIs: ${uri}\nSuites: ${own}\nComponents: main\nSigned-By: ${signedBy}\n`;
  const text = `# a note\n\n${stanza('file:/vendor', '/vendor.gpg')}\n\n# another\n${stanza('file:/debian', key)}`;
  const etc = scratch({ 'sources.list.d/a.sources': text });
  writeFileSync(join(etc, 'apt.conf'), `Dir::Etc "${etc}";`);
  process.env.APT_CONFIG = join(etc, 'apt.conf');
  assert.equal(await distributionRepositories('next'), [{ uri: 'file:/debian/', suite: 'next', signedBy: key }]);
});

test("a vendor's repository that names no key is not taken for the distribution's, with or without its key", async () => {
  for (const key of ['[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] ', '']) {
    const lines = [`file:/vendor ${own}`, `${key}file:/debian ${own}`, `${key}file:/debian ${own}-updates`];
    const etc = scratch({ 'sources.list': lines.map((line) => `deb ${line} main\n`).join('') });
    process.env.APT_CONFIG = join(scratch({ 'apt.conf': `Dir::Etc "${etc}";` }), 'apt.conf');
    assert.equal(
      (await distributionRepositories('next')).map(({ uri, suite }) => `${uri} ${suite}`),
      ['file:/debian/ next', 'file:/debian/ next-updates'],
    );
  }
});

test('of two repositories that cannot be told apart, the one that has a suite serves', async () => {
  const vendor = scratch();
  const lines = [vendor, repository.root].map(
    (at) => `deb [signed-by=${repository.root}/key.gpg] file:${at} ${own} main\n`,
  );
  const settings = `Dir::Etc "${scratch({ 'sources.list': lines.join('') })}";\nAPT::Sandbox::User "root";`;
  process.env.APT_CONFIG = join(scratch({ 'apt.conf': settings }), 'apt.conf');
  assert.is(content(await fetchSource('hello', { suite: 'next' })), 'next');
});

// Ubuntu keeps its old suites on its mirrors.
(isUbuntu({}) ? test.skip : test)("an old suite that has left the mirror comes from Debian's archive", async () => {
  const archive = scratch();
  cpSync(join(repository.root, 'dists/retired'), join(archive, 'dists/retired'), { recursive: true });
  rmSync(join(repository.root, 'dists/retired'), { recursive: true });
  const context = quietContext();
  context.network.debianArchiveUrl = `file:${archive}`;
  assert.is(await withApt('it', { suite: 'retired', asReleased: true }, context, (apt) => apt.newest('hello')), '0.1');
});

test('reads Signed-By in both formats', () => {
  const folder = scratch({
    'a.list':
      '# deb [signed-by=/no] x\ndeb [arch=amd64 signed-by=/a,/b] file:/x s main\ndeb file:/y s main # signed-by=/no',
    'a.sources': 'Types: deb\r\nsigned-by:\r\n KEY\r\n .\r\n END\r\nSuites: s\r\n',
  });
  assert.is(signedByAt(`${folder}/a.list:2`), '/a /b');
  assert.is(signedByAt(`${folder}/a.list:3`), undefined);
  assert.is(signedByAt(`${folder}/a.sources:1`), '\n KEY\n .\n END');
});

test.run();
