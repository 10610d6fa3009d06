import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ownArchitecture } from '../../src/system/debian/repositories.js';
import { pinnedOtp, supportedOtp } from '../../src/versions/erlang.js';
import { findPins } from '../../src/versions/pins.js';
import { requireTool, withTool } from '../../src/versions/supply.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { publishElixir, publishGleam, publishHex, publishRebar, serveMirror } from '../support/mirror.js';
import { createRepository } from '../system/debian/repository.js';

const saying = (text) => `#!/bin/sh\necho '${text}'\n`;
const elixirScript = (version, otp) => saying(`Elixir ${version} (compiled with Erlang/OTP ${otp})`);

const repository = createRepository();
for (const [suite, version, otp] of [
  ['bookworm', '1.14.0', 25],
  ['trixie', '1.18.3', 27],
]) {
  repository.addBinary(suite, 'elixir', `${version}.dfsg-1`, await ownArchitecture(), {
    'usr/lib/elixir/bin/elixir': elixirScript(version, otp),
  });
}
repository.publish();

const builds = {
  '1.15.8': [25, 26],
  '1.17.2': [27],
  '1.17.3': [26, 27],
  '1.18.4': [27],
  '1.19.5': [27, 28],
  '1.21.0-rc.0': [27],
};
const mirror = scratch();
for (const [version, releases] of Object.entries(builds)) {
  for (const otp of releases)
    publishElixir(mirror, version, otp, scratch({ 'bin/elixir': elixirScript(version, otp) }));
}
for (const version of ['3.24.0', '3.25.1', '3.27.0']) {
  publishRebar(mirror, version, join(scratch({ rebar3: saying(`rebar ${version}`) }), 'rebar3'));
}
for (const version of ['1.9.1', '1.14.0'])
  publishGleam(mirror, version, scratch({ gleam: saying(`gleam ${version}`) }));
publishHex(mirror, '2.5.1', '1.17.0', 27, scratch({ 'ebin/hex.app': 'for 1.17' }));
publishHex(mirror, '2.5.1', '1.19.0', 27, scratch({ 'ebin/hex.app': 'for 1.19' }));

let refuse = (_path): number | undefined => undefined;
const server = await serveMirror(mirror, { refuse: (path) => refuse(path) });
Object.assign(process.env, server.env);
const messages = [];

function projectOf(pins, files = {}) {
  const folder = scratch({ '.tool-versions': pins, ...files });
  return { folder, pins: findPins(folder) };
}

const supply = (tool, project, major, PATH = '/nowhere', options = {}) =>
  withTool(tool, project, major, { PATH }, quietContext(options, messages));

/** What the program that is then first on PATH says, or the error. */
async function supplied(tool, project, major, PATH?, options?) {
  try {
    const { env } = await supply(tool, project, major, PATH, options);
    return execaSync(tool, { env, extendEnv: false }).stdout.replace(/^\w+ |\(compiled with Erlang\/|\)/g, '');
  } catch (error) {
    return `${error.exitCode}: ${error.message}; ${error.details?.hint}`;
  }
}

test.before.each(() => {
  [refuse, messages.length, server.requests.length] = [() => undefined, 0, 0];
  process.env.OTP_CROSS_CACHE = scratch();
});

test.after(() => server.close());

test('a pin gives that version, in the build for the OTP in use unless it names another', async () => {
  assert.is(await supplied('elixir', projectOf('elixir 1.17.3'), 26), '1.17.3 OTP 26');
  assert.is(await supplied('elixir', projectOf('elixir 1.17.3-otp-26'), 27), '1.17.3 OTP 26');
  assert.is(await supplied('elixir', projectOf('elixir 1.17'), 27), '1.17.3 OTP 27');
  assert.is(await supplied('elixir', projectOf('elixir 1.18.4'), 28), '1.18.4 OTP 27');
  assert.is(await supplied('rebar3', projectOf('rebar 3.25.1'), 28), '3.25.1');
  assert.is(await supplied('gleam', projectOf('gleam 1.9.1'), 29), '1.9.1');
  assert.match(messages[0], /^Using Elixir 1.17.3, as .*tool-versions:1 asks, from http:.*v1.17.3-otp-26.zip$/);
});

test('with no pin, the newest release that supports the OTP and meets the requirement beats the one on PATH', async () => {
  const own = scratch({ elixir: elixirScript('1.18.0', 27) });
  assert.is(await supplied('elixir', projectOf(''), 27, own), '1.19.5 OTP 27');
  assert.is(await supplied('elixir', projectOf('', { 'mix.exs': 'elixir: "~> 1.17.0"' }), 27), '1.17.3 OTP 27');
  assert.equal(
    [await supplied('rebar3', projectOf(''), 25), await supplied('rebar3', projectOf(''), 29)],
    ['3.24.0', '3.27.0'],
  );
  assert.is(await supplied('gleam', projectOf(''), 29), '1.14.0');
  assert.is(await supplied('gleam', projectOf('', { 'gleam.toml': 'gleam = "< 1.10.0"' }), 29), '1.9.1');
  assert.is(await supplied('elixir', projectOf('elixir system'), 27, own), '1.18.0 OTP 27');
  assert.is(
    await supplied('gleam', projectOf('gleam path:own', { 'own/bin/gleam': saying('gleam 0.9.0') }), 27),
    '0.9.0',
  );
});

test("Elixir comes with its Hex, in a folder of mix's archives, and both are recorded", async () => {
  const { env, used } = await supply('elixir', projectOf('elixir 1.18.4'), 27);
  assert.is(readFileSync(join(env.MIX_ARCHIVES, 'hex-2.5.1-otp-27/hex-2.5.1-otp-27/ebin/hex.app'), 'utf8'), 'for 1.17');
  assert.equal(
    used.map(({ name, version }) => `${name} ${version}`),
    ['elixir 1.18.4', 'hex 2.5.1'],
  );
  assert.match(readFileSync(join(mirror, 'elixir/builds.txt'), 'utf8'), used[0].sha256);
});

test('a rebar3 that cannot start is tried once', async () => {
  const calls = join(scratch(), 'calls');
  const own = scratch({ rebar3: `#!/bin/sh\necho >>'${calls}'\nexit 1\n` });
  refuse = () => 404;
  for (const _ship of [1, 2]) assert.match(await supplied('rebar3', projectOf(''), 29, own), /^2: no rebar3/);
  assert.is(readFileSync(calls, 'utf8'), '\n');
});

test('a version that cannot be had is refused, and no other takes its place', async () => {
  const own = scratch({ elixir: elixirScript('1.18.0', 27) });
  const refusal = (pins, major, files?) => supplied('elixir', projectOf(pins, files), major, own);
  assert.match(
    await refusal('elixir 1.18.1', 27),
    /^2: no Elixir 1.18.1 for OTP 27 can be had here\n.*list no such.*\n.* is 1.18.0/,
  );
  assert.match(
    await refusal('elixir 1.17.3-otp-27', 29),
    /^2: Elixir 1.17.3-otp-27 does not support OTP 29; take OTP 27,/,
  );
  assert.match(
    await refusal('elixir 1.17.3', 27, { 'mix.exs': 'elixir: "~> 1.18"' }),
    /^2: .*mix.exs asks for ~> 1.18/,
  );
  assert.match(await supplied('gleam', projectOf('gleam 1.9.7'), 27), /^2: no Gleam 1.9.7.*\n.*was not found/);
  refuse = () => 403;
  assert.match(await refusal('elixir 1.17.3', 27), /^2: no Elixir 1.17.3.*\n.*403\n.*\n.*Debian's is 1.18.3/);
});

test('a file that is not the published one is refused and not kept, whatever else is at hand', async () => {
  const own = scratch({ elixir: elixirScript('1.19.5', 28) });
  const files = { elixir: 'elixir/v1.19.5-otp-28.zip', rebar3: 'rebar3/3.27.0/rebar3' };
  for (const [tool, path] of Object.entries(files)) {
    const good = readFileSync(join(mirror, path));
    writeFileSync(join(mirror, path), Buffer.concat([good, Buffer.from('\n')]));
    assert.match(await supplied(tool, projectOf(''), 28, own), /^1: .* has the digest \w{64}, but \w{64} is published/);
    writeFileSync(join(mirror, path), good);
    assert.match(await supplied(tool, projectOf(''), 28), /^(1.19.5 OTP 28|3.27.0)$/);
  }
});

test("without its makers, the machine's own is taken if it suits, and then Debian's, but no unsupported pair", async () => {
  refuse = () => 403;
  assert.is(
    await supplied('elixir', projectOf(''), 27, scratch({ elixir: elixirScript('1.17.0', 26) })),
    '1.17.0 OTP 26',
  );
  assert.is(
    await supplied('elixir', projectOf(''), 27, scratch({ elixir: elixirScript('1.14.0', 25) })),
    '1.18.3 OTP 27',
  );
  assert.match(messages.at(-1), /^Using Elixir 1.18.3, from Debian's elixir 1.18.3.dfsg-1 \(.*403\)$/);
  assert.match(await supplied('elixir', projectOf(''), 26), /^2: no Elixir for OTP 26.*Debian's is 1.14.0/s);
  assert.match(await supplied('elixir', projectOf(''), 28), /^2: no Elixir for OTP 28.*Debian's is 1.18.3/s);
});

test("where Debian's cannot be fetched either, the error has apt's own words", async () => {
  refuse = () => 403;
  const { APT_CONFIG } = process.env;
  const etc = scratch({ 'sources.list': `deb file:${scratch({ 'dists/trixie/InRelease': 'no list' })} stable main\n` });
  process.env.APT_CONFIG = join(scratch({ 'apt.conf': `Dir::Etc "${etc}";` }), 'apt.conf');
  const answer = await supplied('elixir', projectOf(''), 27);
  process.env.APT_CONFIG = APT_CONFIG;
  assert.match(answer, /apt could not fetch the package lists.*E: /s);
});

test('a list that is refused stops no pinned Gleam, and a release without files gives way to the one before', async () => {
  refuse = (path) => (path.endsWith('.json') ? 429 : path.includes('1.19.5') ? 404 : undefined);
  assert.is(await supplied('gleam', projectOf('gleam 1.14.0'), 27), '1.14.0');
  assert.is(await supplied('elixir', projectOf(''), 27), '1.18.4 OTP 27');
  // The mirror's file is a stand-in, so this shows that the built-in digest is compared.
  assert.match(await supplied('rebar3', projectOf(''), 29), /^1: .* but af85aab4\w+ is published/);
});

test('a second command asks nobody, and one that is offline takes what the cache has', async () => {
  assert.match(
    await supplied('gleam', projectOf(''), 27, undefined, { offline: true }),
    /^2: .*once without --offline/s,
  );
  assert.is(await supplied('elixir', projectOf('elixir 1.17.2'), 27), '1.17.2 OTP 27');
  server.requests.length = 0;
  assert.is(await supplied('elixir', projectOf('elixir 1.17.2'), 27), '1.17.2 OTP 27');
  assert.is(await supplied('elixir', projectOf('elixir 1.17'), 27, undefined, { offline: true }), '1.17.2 OTP 27');
  assert.equal(server.requests, []);
});

test('a tool that has lost its program is fetched again', async () => {
  const program = join((await supply('gleam', projectOf(''), 27)).env.PATH.split(':')[0], 'gleam');
  rmSync(program);
  await requireTool('gleam', projectOf(''), 27, quietContext());
  assert.ok(existsSync(program));
});

test('OTP is the pinned one, or else the newest that the other pins and the requirement allow', async () => {
  const context = quietContext();
  const supported = (pins, files?) => supportedOtp(['elixir', 'rebar3'], projectOf(pins, files), context);
  assert.is(await supported('', { 'mix.exs': 'elixir: "~> 1.14"' }), undefined);
  assert.is(await supported('', { 'mix.exs': 'elixir: "~> 1.15.0"' }), '26');
  assert.is(await supported('elixir 1.17.3'), '27');
  assert.is(await supported('elixir 1.19.5-otp-27'), '27');
  assert.is(await supported('elixir 1.19\nrebar 3.24.0'), '27');
  assert.is(await pinnedOtp(projectOf('erlang 27.3.4'), context), '27.3.4');
  assert.is(await pinnedOtp(projectOf('erlang ref:maint'), context), `${process.env.OTP_GITHUB_URL}#maint`);
  const [installed] = execaSync('sh', ['-c', 'cat /usr/lib/erlang/releases/*/OTP_VERSION']).stdout.split('\n');
  assert.is(await pinnedOtp(projectOf('erlang path:/usr/lib/erlang'), context), installed);
});

test.run();
