// The advisories here are made up, in the formats of OTP's VEX statements and of OSV.
import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { audit } from '../../src/commands/audit.js';
import { packageRelease } from '../../src/commands/package.js';
import { suites } from '../../src/package/components/distribution.js';
import { ownSuite } from '../../src/system/debian/repositories.js';
import { miniRelease, quiet, unpack } from '../platforms/linux/release.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { createRepository } from '../system/debian/repository.js';

const statement = (name, status, products, timestamp = '2026-01-01T00:00:00Z') => ({
  vulnerability: { name },
  timestamp,
  products: products.map((each) => ({
    '@id': /^\d/.test(each) ? `pkg:github/erlang/otp@OTP-${each}` : `pkg:otp/${each}`,
  })),
  status,
});

const vex = {
  '@context': 'https://openvex.dev/ns/v0.2.0',
  statements: [
    statement('CVE-2099-1', 'affected', ['29.0', '29.0.1', 'ssl@1.0']),
    statement('CVE-2099-1', 'fixed', ['29.1', '29.0.2', 'ssl@1.1']),
    statement('CVE-2099-2', 'affected', ['29.0', '29.0.1', 'ssh@1.0']),
    statement('CVE-2099-3', 'affected', ['29.0', 'erts@17.0']),
    statement('CVE-2099-4', 'not_affected', ['29.0.1', 'ssl@1.0'], '2026-02-01T00:00:00Z'),
    statement('CVE-2099-4', 'affected', ['29.0.1', 'ssl@1.0']),
    statement('CVE-2099-5', 'affected', ['29.0.1']),
    statement('CVE-2099-6', 'affected', ['29.0', 'inets@9.7']),
    statement('CVE-2099-6', 'fixed', ['inets@9.7.10']),
  ],
};

const advisory = (id, ecosystem, name, fixes, more = {}) => ({
  id,
  summary: `about\n${name}`,
  affected: [
    { package: { ecosystem: 'Debian:99', name }, ranges: [{ type: 'ECOSYSTEM', events: [{ fixed: '99' }] }] },
    {
      package: { ecosystem, name },
      ranges: [{ type: 'ECOSYSTEM', events: [{ introduced: '0' }, ...fixes.map((fixed) => ({ fixed }))] }],
    },
  ],
  ...more,
});

const commit = 'a'.repeat(40);

/** The pages of each answer. */
const known = {
  'Hex plug 1.2.0': [
    [advisory('GHSA-aaaa', 'Hex', 'plug', ['1.1.9', '1.2.5', '1.10.1'], { aliases: ['CVE-2099-10'] })],
    [
      advisory('EEF-CVE-2099-10', 'Hex', 'plug', [], { aliases: ['CVE-2099-10'] }),
      advisory('GHSA-bbbb', 'Hex', 'plug', []),
      advisory('GHSA-cccc', 'Hex', 'plug', [], { withdrawn: '2026-01-01T00:00:00Z' }),
    ],
  ],
  'Debian:12 openssl 3.0.1-1~deb12u1': [
    [advisory('DEBIAN-CVE-2099-20', 'Debian:12', 'openssl', ['3.0.2-1~deb12u1'], { upstream: ['CVE-2099-20'] })],
  ],
  'Debian:12 zlib 1:1.2-1': [[advisory('DEBIAN-CVE-2099-21', 'Debian:12', 'zlib', [], { upstream: ['CVE-2099-21'] })]],
  [commit]: [[{ id: 'CVE-2099-30', details: 'in a commit' }]],
};

const queries = [];
const pages = {
  '/otp_versions.table': () =>
    ['29.1', '29.0.2', '29.0.1', '29.0', '28.5', '25.1'].map((each) => `OTP-${each} : erts-1 # ssl-1 :\n`).join(''),
  '/otp-29.openvex.json': () => JSON.stringify(vex),
  '/v1/query': (body) => {
    const { package: asked, version, commit, page_token = 0 } = JSON.parse(body);
    const key = commit ?? `${asked.ecosystem} ${asked.name} ${version}`;
    queries.push(key);
    const [vulns, next] = (known[key] ?? []).slice(page_token);
    return JSON.stringify({ vulns, next_page_token: next && `${Number(page_token) + 1}` });
  },
};

const server = createServer(async (request, response) => {
  const page =
    { portal: () => '<html>', wrong: () => '{"error":"no"}' }[request.url.split('/')[1]] ?? pages[request.url];
  response.writeHead(page ? 200 : 404).end(page?.(await text(request)));
}).listen(0, '127.0.0.1');
await once(server, 'listening');
test.after(() => server.close());
const url = `http://127.0.0.1:${server.address().port}`;
Object.assign(process.env, { OTP_CROSS_RELEASES_URL: url, OTP_CROSS_VEX_URL: url, OTP_CROSS_OSV_URL: `${url}/` });

const archive = createRepository();
for (const suite of new Set([ownSuite(), suites['debian-12']])) {
  archive.addSource(suite, 'openssl', '3.0.1-1~deb12u1', {});
  archive.addSource(suite, 'zlib', '1:1.2-1', {});
  archive.addSource(`${suite}-security`, 'openssl', '3.0.2-1~deb12u1', {});
}
archive.publish();

const library = (name, from, packageVersion) => ({
  name,
  version: '1',
  from: 'package',
  package: from,
  packageVersion,
});

/** A manifest as the first version of otp-cross wrote it, with no components. */
function earlyManifest(otpVersion, applications, openssl) {
  const sample = JSON.parse(readFileSync(join(projectRoot, 'test/promises/samples/manifest.json'), 'utf8'));
  const libraries = [library('openssl', 'libssl-dev', openssl), library('zlib', 'zlib1g-dev', '1:1.2-1+b1')];
  return saved({
    ...sample,
    ...{ otpVersion, ertsVersion: '17.0.1', package: { name: 'my-shop', version: '1' } },
    toolchain: { compiler: 'gcc', libraries },
    applications: Object.entries({ crypto: '1', my_shop: '1', ...applications }).map(([name, version]) => ({
      name,
      version,
    })),
  });
}

const saved = (manifest) => join(scratch({ 'a.manifest.json': JSON.stringify(manifest) }), 'a.manifest.json');
const old = earlyManifest(
  '29.0.1',
  { ssl: '1.0', plug: '1.2.0', elixir: '1.20.0', logger: '1.20.0' },
  '3.0.1-1~deb12u1',
);
const current = earlyManifest('29.1', { ssl: '1.1', plug: '1.2.5' }, '3.0.2-1~deb12u1');

const summary = ({ parts }) =>
  parts.map(({ status, name, newer, advisories }) =>
    [status, name, newer, ...advisories.map(({ id, fixedIn }) => `${id}:${fixedIn ?? ''}`)].filter(Boolean).join(' '),
  );

test('an old release gets the advisories of the applications that it has, and a current one passes', async () => {
  const flagged = await cli(['audit', old, '--json']);
  assert.is(flagged.exitCode, 1, flagged.all);
  assert.equal(summary(JSON.parse(flagged.stdout)), [
    'vulnerable otp 29.1 CVE-2099-1:29.0.2 CVE-2099-5:',
    'vulnerable plug CVE-2099-10:1.2.5 GHSA-bbbb:',
    'clean elixir',
    'vulnerable openssl 3.0.2-1~deb12u1 CVE-2099-20:3.0.2-1~deb12u1',
    'clean zlib CVE-2099-21:',
  ]);
  assert.ok(queries.includes('GIT https://github.com/elixir-lang/elixir.git v1.20.0'));
  const passed = await cli(['audit', current]);
  assert.is(passed.exitCode, 0, passed.all);
  assert.match(passed.stdout, /^clean +zlib 1:1.2-1\n {4}CVE-2099-21 about zlib \(the distribution has no fix\)$/m);
  const strictly = (ignore) => audit(current, { strict: true, ignore });
  assert.equal([(await strictly([])).ok, (await strictly(['DEBIAN-CVE-2099-21'])).ok], [false, true]);
});

test('a source that is out of reach, or that answers with something else, is unchecked and never clean', async () => {
  const noArchive = join(scratch({ conf: `Dir::Etc "${scratch()}";` }), 'conf');
  for (const [env, parts] of [
    [{ OTP_CROSS_VEX_URL: `${url}/wrong` }, ['otp']],
    [{ OTP_CROSS_RELEASES_URL: `${url}/portal` }, ['otp']],
    [{ OTP_CROSS_OSV_URL: `${url}/wrong` }, ['plug', 'openssl', 'zlib']],
    [{ OTP_CROSS_OSV_URL: `${url}/portal`, OTP_CROSS_VEX_URL: `${url}/absent` }, ['otp', 'plug', 'openssl', 'zlib']],
    [{ APT_CONFIG: noArchive }, ['openssl', 'zlib']],
  ]) {
    const { exitCode, stdout, all } = await cli(['audit', current], { env });
    assert.equal([exitCode, stdout.match(/(?<=^unchecked +)\w+/gm)], [2, parts], all);
    assert.match(stdout, /^unchecked \(.*\): .+\nThe audit is incomplete\.$/m);
  }
});

const listing = (otpVersion, ...components) =>
  saved({ format: 1, otpVersion, components: [{ name: 'erts', version: '17.1', origin: 'otp' }, ...components] });

test('a version that OTP has not published is unchecked, and one past its end of life fails', async () => {
  assert.equal(summary(await audit(listing('29.0-rc1'))), ['unchecked otp']);
  assert.equal(summary(await audit(listing('25.1'))), ['outdated otp']);
});

test('a version between the first affected one and the fix is affected, though no statement names it', async () => {
  const verdict = async (version) =>
    summary(await audit(listing('29.1', { name: 'inets', version, origin: 'otp' })))[0];
  assert.equal(await Promise.all(['9.6', '9.7.9', '9.7.10', '9.8'].map(verdict)), [
    'clean otp',
    'vulnerable otp CVE-2099-6:inets 9.7.10',
    'clean otp',
    'clean otp',
  ]);
});

test('git dependencies are looked up by commit, and private packages not at all', async () => {
  const third = (name, purl) => ({ name, version: '1.2.0', origin: 'third-party', purl });
  queries.length = 0;
  const result = await audit(
    listing(
      '29.1',
      third('forked', `pkg:github/a/b@${commit}`),
      third('plug', 'pkg:hex/acme/plug@1.2.0'),
      third('plug', 'pkg:hex/plug@1.2.0?repository_url=mine'),
      { name: 'plug', version: '1.2.0', origin: 'own' },
    ),
  );
  assert.equal(
    [summary(result), queries],
    [['clean otp', 'vulnerable forked CVE-2099-30:', 'uncovered plug'], [commit]],
  );
});

test('a package is audited by the manifest beside it, or else by itself, and so is its installed folder', async () => {
  const [out, formats] = [scratch(), ['tar', 'deb', 'rpm', 'ipk', 'ipk-yocto', 'apk', 'oci', 'run']];
  const { outputs } = await packageRelease(miniRelease({ version: '29.0' }), { ...quiet, formats, out });
  const verdict = (path) =>
    audit(path).then(
      (result) => summary(result)[0],
      (error) => error.message,
    );
  const expected = 'vulnerable otp 29.1 CVE-2099-1:29.0.2';
  for (const { format, file } of outputs.filter((each) => formats.includes(each.format))) {
    const alone = join(scratch(), basename(file));
    copyFileSync(file, alone);
    if (format === 'run') assert.match(await verdict(alone), /^no manifest beside .* lists it/);
    assert.is(await verdict(format === 'run' ? file : alone), expected, format);
  }
  assert.is(await verdict(join(unpack(outputs[0].file), 'erlang-otp')), expected);
  writeFileSync(outputs[0].file, 'another build');
  assert.match(await verdict(outputs[0].file), 'no manifest beside');
  const sbom = readdirSync(out).find((name) => name.endsWith('.cdx.json'));
  for (const path of [join(out, sbom), saved({ format: 1, otpVersion: '29.1' }), saved([])])
    assert.match(await verdict(path), 'this is not a manifest');
});

test.run();
