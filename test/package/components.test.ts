import { readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readDependencies } from '../../src/app/source/dependencies.js';
import { dependenciesOf } from '../../src/package/components/dependencies.js';
import { distributionPurl } from '../../src/package/components/distribution.js';
import { inventoryOf } from '../../src/package/components/inventory.js';
import { licenceExpression } from '../../src/package/components/licences.js';
import { formatPurl, gitPurl, hexPurl, parsePurl } from '../../src/package/components/purl.js';
import { bundledLibraries } from '../../src/package/stage/bundled.js';
import { miniRelease, pack, reportIn, unpack } from '../platforms/linux/release.js';
import { applicationFiles, commit, git, nifModule, nifSource } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { sbomErrors } from './sbom.js';

// A project's copy is made under the current folder.
process.chdir(scratch());

const common = (name) => readFileSync(`/usr/share/common-licenses/${name}`, 'utf8');

async function packaged(files) {
  const file = await pack('/usr/lib/erlang', 'tar', {
    app: scratch(files),
    name: 'shop',
    strip: false,
    offline: false,
  });
  const sbom = reportIn(dirname(file), '.cdx.json');
  assert.equal(sbomErrors(sbom), []);
  const named = (name) => sbom.components.find((each) => each.name === name);
  return {
    described: (name) => [named(name).purl, named(name).licenses?.[0].license.id],
    origins: reportIn(dirname(file), '.manifest.json').components.filter(({ origin }) => origin !== 'otp'),
    notices: readFileSync(join(unpack(file), 'shop/THIRD-PARTY-NOTICES.txt'), 'utf8'),
  };
}

test("rebar3's git dependency is named by its commit, with its licence and the C libraries in it", async () => {
  const dependency = commit(
    scratch({
      ...applicationFiles('cpu', { code: nifModule('cpu'), keys: ', {licenses, ["Apache 2.0"]}' }),
      LICENSE: 'The licence of cpu.',
      'c_src/cpu.c': `/* Copyright of the NIF. */\n${nifSource('cpu')}\nconst char *marks[] = {"first", "OpenSSL 3.0.17 1 Jul 2025"};`,
      'c_src/tiny/tiny.h': '// Copyright of tiny.\n// SPDX-License-Identifier: Zlib\n#define TINY_VERSION "4.5"\n',
      'c_src/tiny/COPYING': 'The licence of tiny.',
      'rebar.config':
        '{pre_hooks, [{compile, "sh -c \'mkdir -p priv; $CC $CFLAGS $ERL_CFLAGS -fPIC -shared c_src/cpu.c -o priv/cpu.so\'"}]}.',
    }),
  );
  const { described, origins, notices } = await packaged({
    ...applicationFiles('shop', { needs: ', cpu' }),
    'rebar.config': `{deps, [{cpu, {git, "file://${dependency}", {branch, "main"}}}]}.`,
  });
  assert.equal(['cpu', 'tiny', 'openssl'].map(described), [
    [`pkg:generic/cpu@${git(dependency, 'rev-parse', 'HEAD')}`, 'Apache-2.0'],
    ['pkg:generic/tiny@4.5', 'Zlib'],
    ['pkg:generic/openssl@3.0.17', 'Apache-2.0'],
  ]);
  assert.is(described('kernel')[1], 'Apache-2.0');
  assert.equal(
    origins.map(({ name, origin }) => `${name} ${origin}`).filter((each) => /^(shop|cpu|tiny) /.test(each)),
    ['shop own', 'cpu third-party', 'tiny third-party'],
  );
  for (const notice of ['The licence of cpu.', 'Copyright of the NIF.', 'Copyright of tiny.', 'The licence of tiny.'])
    assert.match(notices, notice);
});

const mixProject = (name, more) => ({
  'mix.exs': `defmodule ${name.toUpperCase()} do
    use Mix.Project
    def project, do: [app: :${name}, version: "1.0.0", ${more}]
  end`,
});

test("mix tells its dependencies' commits and licences, and Elixir has a notice", async () => {
  const cloned = commit(
    scratch({ ...mixProject('cloned', 'package: [licenses: ["MIT"]]'), 'LICENSE.md': 'Of cloned.' }),
  );
  const local = scratch({
    ...mixProject('local', ''),
    'README.md': `# local\n\n## License\n\n${common('MPL-2.0')}\n## Next\n\nNo notice.`,
  });
  const deps = `[{:cloned, git: "file://${cloned}"}, {:local, path: "${local}"}]`;
  const { described, notices } = await packaged(mixProject('shop', `deps: ${deps}`));
  assert.equal(['cloned', 'local'].map(described), [
    [`pkg:generic/cloned@${git(cloned, 'rev-parse', 'HEAD')}`, 'MIT'],
    ['pkg:otp/local@1.0.0', 'MPL-2.0'],
  ]);
  assert.match(described('elixir').join(' '), /^pkg:github\/elixir-lang\/elixir@v1\.\S+ Apache-2\.0$/);
  assert.not.match(notices, 'No notice.');
  assert.is(described('iex')[1], 'Apache-2.0');
  assert.match(notices, /^elixir 1\..*Plataformatec.*Apache License.*^cloned 1\.0\.0\nLicence: MIT\n.*Of cloned\./ms);
});

test('a Hex package has its own name and the licences of its metadata, if its application is in the release', async () => {
  const sources = scratch({
    'hex_metadata.config': '{<<"licenses">>,[<<"BSD">>,<<"MPL 2">>]}.\n',
    LICENSE: common('BSD'),
  });
  const rows = ['ssl', 'plugin'].map((name) => [name, sources, 'hex', 'ts_ssl', '1.0.1', 'hexpm'].join('\t'));
  const folder = miniRelease();
  const dependencies = await readDependencies(rows, { folder, own: [{ name: 'ssl', version: '1.0' }] }, () => false);
  assert.equal(
    dependenciesOf({ folder, bundle: { dependencies } }).map(({ name, purl, license }) => [name, purl, license]),
    [['ts_ssl', 'pkg:hex/ts_ssl@1.0.1', 'BSD-3-Clause AND MPL-2.0']],
  );
});

test('where the tool does not say, as erlang.mk does not, a dependency has the origin that its folder shows', async () => {
  const [cloned, linked] = [commit(scratch({ LICENSE: '' })), join(scratch(), 'linked')];
  git(cloned, 'remote', 'add', 'origin', 'https://git.example/a');
  symlinkSync(cloned, linked);
  const own = ['a', 'b', 'c'].map((name) => ({ name, version: '1' }));
  const found = await readDependencies(
    [`a\t${cloned}`, `b\t${linked}`, `c\t${scratch()}`],
    { folder: scratch(), own },
    () => false,
  );
  assert.equal(
    found.map(({ origin }) => origin),
    [
      { kind: 'git', address: 'https://git.example/a', commit: git(cloned, 'rev-parse', 'HEAD') },
      { kind: 'path' },
      { kind: 'unknown' },
    ],
  );
});

test("what a published runtime has linked in is not taken for OTP's own, which audit would not ask about", () => {
  const libraries = [{ name: 'openssl', version: '3.0.17', package: 'libssl-dev', packageVersion: '3.0.17-1~deb12u2' }];
  const listed = [
    { name: 'openssl', version: '3.0.17' },
    { name: 'winpthreads', vendored: false },
    { name: 'pcre2', version: '10.47' },
  ].map((each) => ({ ...each, texts: [] }));
  const payload = {
    folder: miniRelease(),
    platform: 'unix',
    record: { conf: { args: [], variables: {}, exports: {} }, libraries },
  };
  const { components } = inventoryOf({ ...payload, libraries: bundledLibraries(payload, listed, []) }, () => true);
  assert.equal(
    components.slice(-3).map(({ origin, purl }) => [origin, purl]),
    [
      ['third-party', 'pkg:deb/debian/openssl@3.0.17-1~deb12u2?arch=source&distro=debian-12'],
      ['third-party', undefined],
      ['otp', undefined],
    ],
  );
});

test('a licence is not guessed', () => {
  assert.equal(
    [['BSD'], ['EUPL-1.2'], ['Apache License, Version 2.0'], ['MIT OR Apache-2.0', 'mit'], []].map((names) =>
      licenceExpression(names, [common('LGPL-2.1'), 'Ours.']),
    ),
    ['LicenseRef-BSD', 'EUPL-1.2', 'Apache-2.0', '(MIT OR Apache-2.0) AND MIT', 'NOASSERTION'],
  );
});

test("package URLs hold no password, and name a distribution's source package and release", () => {
  assert.equal(
    [
      gitPurl('a', 'git@github.com:Acme/Shop.git', 'c0'),
      gitPurl('a', 'https://me:secret@git.example:8443/a.git?token=secret', 'c0'),
      hexPurl('a', '1.0.0', 'hexpm:acme'),
      hexPurl('a', '1.0.0', 'https://me:secret@hex.example/'),
      distributionPurl({ package: 'zlib1g-dev', packageVersion: '1:1.3-1+b1' }, ['3.5.1-1+deb13u1']),
      distributionPurl({ package: 'libssl-dev', packageVersion: '3.0.13-0ubuntu3.5' }, [
        'gcc (Ubuntu 13.3.0-6ubuntu2~24.04)',
      ]),
    ],
    [
      'pkg:github/acme/shop@c0',
      'pkg:generic/a@c0?vcs_url=git%2Bhttps:%2F%2Fgit.example:8443%2Fa%40c0',
      'pkg:hex/acme/a@1.0.0',
      'pkg:hex/a@1.0.0?repository_url=https:%2F%2Fhex.example',
      'pkg:deb/debian/zlib@1:1.3-1?arch=source&distro=debian-13',
      'pkg:deb/ubuntu/openssl@3.0.13-0ubuntu3.5?arch=source&distro=ubuntu-24.04',
    ],
  );
  const word = fc.string({ minLength: 1, unit: 'grapheme' }).chain((text) => fc.constantFrom(text, `${text}@?#&+=%`));
  const property = fc.property(word, word, word, (name, version, distro) => {
    const purl = { type: 'deb', name, version, qualifiers: { distro } };
    assert.equal(parsePurl(formatPurl(purl)), purl);
  });
  fc.assert(property, { seed: 28 });
});

test.run();
