import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { sourceOrDefault } from '../../src/otp/default.js';
import { makeTree } from '../../src/otp/managed.js';
import { endOfLife } from '../../src/otp/releases.js';
import { ownSuite } from '../../src/system/debian/repositories.js';
import { projectRoot, scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { createRepository } from '../system/debian/repository.js';

const tree = { 'Makefile.in': '', 'erts/vsn.mk': '', 'lib/.keep': '' };
const repository = createRepository();
repository.addSource(ownSuite(), 'erlang', '25.2', tree);
repository.addSource('forky', 'erlang', '29.1', tree);
repository.publish();

const tarball = execaSync('tar', ['-cz', '.'], {
  cwd: scratch(tree),
  encoding: 'buffer',
  stripFinalNewline: false,
}).stdout;
const sum = createHash('sha256').update(tarball).digest('hex');

let versions = [];
let requests = 0;
let statusFor = (_url): number | undefined => undefined;
const server = createServer(({ url }, response) => {
  requests += 1;
  const version = /OTP-([\d.]+)/.exec(url)?.[1];

  if (statusFor(url)) return response.writeHead(statusFor(url)).end();
  if (versions === undefined) return response.writeHead(403).end();
  if (version === undefined) return response.end(versions.map((each) => `OTP-${each} : erts-1 :\n`).join(''));
  return response.end(url.endsWith('.txt') ? `${sum}  otp_src_${version}.tar.gz\n` : tarball);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
process.env.OTP_CROSS_RELEASES_URL = `http://127.0.0.1:${server.address().port}`;

const messages = [];
const resolve = (named?, options?) => sourceOrDefault(named, quietContext(options, messages));
const chosen = (named?, options?) =>
  resolve(named, options).then(
    ({ origin }) => origin.description,
    (error) => error.message,
  );

test.before.each(() => {
  [versions, requests, messages.length] = [['29.2', '29.10', '29.9.1', '28.5', '27.3.4.17', '27.3.4.9'], 0, 0];
  statusFor = () => undefined;
  process.env.OTP_CROSS_CACHE = scratch();
  process.chdir(scratch());
});

test.after(() => {
  server.close();
  process.chdir(projectRoot);
});

test('a major release means its newest version, and one that does not exist is refused', async () => {
  assert.equal([await chosen('27'), await chosen('OTP-28')], ['OTP 27.3.4.17', 'OTP 28.5']);
  assert.is(await chosen('99'), 'there is no published OTP 99');
});

test('a new folder gets the newest supported release, is told which, and keeps it', async () => {
  await makeTree('_build/ship-ppc', await resolve());
  assert.match(messages.join('\n'), 'using OTP 29.10, the newest OTP 29');
  versions.push('29.11');
  assert.equal([await chosen(), await chosen('29')], ['OTP 29.10', 'OTP 29.11']);
});

test("without the official releases, Debian's source of the same major release is taken", async () => {
  versions = undefined;
  assert.is(await chosen(), "Debian's erlang 29.1");
  assert.match(messages.join('\n'), 'a newer OTP 29 may exist');
  assert.match(await chosen('28'), /no OTP 28 can be had here\n.*403/);
});

test('where the table is ahead of the files, the version before is taken, but never for one that is named', async () => {
  statusFor = (url) => (/29.10\/SHA256|otp_src_29.9.1/.test(url) ? 404 : undefined);
  assert.is(await chosen(), 'OTP 29.2');
  assert.match(messages.join('\n'), /29.10 are not published.*29.9.1 are not published/s);
  assert.match(await chosen('29.10'), 'there is no such release');
});

test('a 429 on the table gives a release that is known, or the newest of the last table', async () => {
  const busy = (url) => (url.endsWith('.table') ? 429 : undefined);
  statusFor = busy;
  assert.match(await chosen('28'), /^OTP 28.5.0.\d+$/);
  statusFor = () => undefined;
  await chosen('27');
  statusFor = busy;
  assert.is(await chosen(), 'OTP 29.10');
});

test('naming a source sets no default', async () => {
  await makeTree('_build/ship-ppc', await resolve('debian'));
  assert.is(await chosen(), 'OTP 29.10');
});

test('--offline takes what the cache has, and asks nobody', async () => {
  const names = [undefined, '27', '27.3.4.17', 'debian'];
  const offline = () => Promise.all(names.map((name) => chosen(name, { offline: true })));
  for (const message of await offline()) assert.match(message, /--offline forbids|no OTP 27 can be had/);
  assert.is(requests, 0);
  const online = [];
  for (const name of names) online.push(await chosen(name));
  requests = 0;
  rmSync(join(repository.root, 'dists'), { recursive: true });
  assert.equal(await offline(), online);
  assert.is(requests, 0);
});

test('--offline checks out a git ref that was fetched before', async () => {
  const cwd = scratch(tree);
  execaSync(
    'sh',
    ['-ec', 'git init -q; git add .; git -c user.name=t -c user.email=t@t commit -qm first; git tag v1'],
    { cwd },
  );
  // To git this remote address is a local folder.
  Object.assign(process.env, {
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: `url.${cwd}.insteadOf`,
    GIT_CONFIG_VALUE_0: 'git://127.0.0.1/otp',
  });
  const named = 'git://127.0.0.1/otp#v1';
  assert.match(await chosen(named, { offline: true }), '--offline forbids');
  await makeTree('first', await resolve(named));
  rmSync(cwd, { recursive: true });
  await makeTree('second', await resolve(named, { offline: true }));
  assert.ok(existsSync('second/Makefile.in'));
});

test('only a release older than the three newest is past its end of life', () => {
  assert.equal(
    ['R15B02', '17.5', '26.2.5', '27.0', '30.0-rc1'].map((version) => endOfLife(version)?.message.slice(0, 6)),
    ['OTP 15', 'OTP 17', 'OTP 26', undefined, undefined],
  );
});

test.run();
