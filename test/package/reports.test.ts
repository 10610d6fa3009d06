import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { hideBuildPaths, replacePaths } from '../../src/build/paths/build-paths.js';
import { saveNotices } from '../../src/build/release/notices.js';
import { packageRelease } from '../../src/commands/package.js';
import { cacheRoot, ownCache } from '../../src/commands/resolve/context.js';
import { withoutDebugChunks } from '../../src/readers/beam.js';
import { holdsText } from '../../src/system/files/search.js';
import { beamOf, miniRelease, pack, quiet, reportIn, unpack } from '../platforms/linux/release.js';
import { scratch } from '../support/cli.js';
import { sbomErrors } from './sbom.js';

test("the SBOM fits CycloneDX's schema, and names OpenSSL only when it is packaged", async () => {
  const release = miniRelease();
  const source = scratch({ 'nif.c': 'const char *marks[] = {"first", "OpenSSL 3.0.17 1 Jul 2025"};' });
  mkdirSync(join(release, 'lib/crypto-1.0/priv/lib'), { recursive: true });
  execaSync('gcc', ['-shared', '-fPIC', 'nif.c', '-o', join(release, 'lib/crypto-1.0/priv/lib/crypto.so')], {
    cwd: source,
  });
  const sbomOf = async (options) => reportIn(dirname(await pack(release, 'tar', options)), '.cdx.json');

  const sbom = await sbomOf({});
  assert.equal(sbomErrors(sbom), []);
  assert.ok(sbomErrors({ ...sbom, serialNumber: 'x' }).length > 0);
  assert.is(
    sbom.components.find(({ name }) => name === 'openssl').cpe,
    'cpe:2.3:a:openssl:openssl:3.0.17:*:*:*:*:*:*:*',
  );
  assert.equal(sbom.dependencies.find(({ ref }) => ref === 'pkg:otp/ssl@1.0').dependsOn, ['pkg:otp/crypto@1.0']);
  assert.equal(
    (await sbomOf({ apps: ['sasl'] })).components.map(({ name }) => name),
    ['otp', 'kernel', 'sasl', 'stdlib'],
  );
});

async function packagedFrom(files, options = {}, version = '29.1') {
  const tree = scratch(files);
  const notices = saveNotices(ownCache(), tree);
  rmSync(tree, { recursive: true });
  const record = { tree, notices, origin: { description: '' }, conf: { args: [], variables: {}, exports: {} } };
  const settings = { out: scratch(), strip: false, ...options };
  const { outputs } = await packageRelease(miniRelease({ version }), { ...settings, ...quiet, record });
  const top = join(unpack(outputs[0].file), 'erlang-otp');
  return { sbom: reportIn(settings.out, '.cdx.json'), read: (path) => readFileSync(join(top, path), 'utf8') };
}

test('the SBOM and the notices have the vendored code that was compiled and packaged, though the tree is gone', async () => {
  const vendor = (name, path, licenseDeclared = 'MIT') => ({
    [`${path}/vendor.info`]: `// A comment\n${JSON.stringify([{ name, path: `./${path}`, licenseDeclared, versionInfo: 'v1.2', copyrightText: `(c) ${name}`, purl: `pkg:github/x/${name}#part` }])}`,
  });
  const { sbom, read } = await packagedFrom(
    {
      ...{ 'LICENSE.txt': 'own', 'LICENSES/MIT.txt': 'shared', 'erts/emulator/zstd/LICENSE': 'its text' },
      ...{ 'erts/emulator/zstd/obj/a.o': '', 'erts/emulator/ryu/obj/a.o': '' },
      ...vendor('zstd', 'erts/emulator/zstd', 'BSD-3-Clause OR GPL-2.0-only'),
      ...vendor('asmjit', 'erts/emulator/asmjit'),
      ...vendor('autoconf', 'erts/autoconf'),
      ...vendor('unicode', 'lib/stdlib/spec'),
      ...vendor('script', 'lib/stdlib/priv/script'),
      ...vendor('left-out', 'lib/ssl/src'),
    },
    { apps: ['sasl'] },
  );
  assert.equal(sbomErrors(sbom), []);
  assert.equal(
    sbom.components.filter(({ evidence }) => evidence).map(({ purl }) => purl),
    ['pkg:github/x/zstd@1.2#part', 'pkg:github/x/unicode@1.2#part', 'pkg:generic/ryu'],
  );
  assert.equal([read('LICENSE.txt'), read('LICENSES/MIT.txt')], ['own', 'shared']);
  assert.match(
    read('THIRD-PARTY-NOTICES.txt'),
    /zstd 1\.2\nLicence: BSD.*\nIn: erts.*beam\.smp\n\(c\) zstd\n\nits text\n/,
  );
});

test('a release from before OTP 18 is under the Erlang Public License', async () => {
  const { sbom, read } = await packagedFrom({ EPLICENCE: 'the old one' }, {}, '17.5');
  assert.is(read('LICENSE.txt'), 'the old one');
  assert.equal(
    [sbom.metadata.component.licenses, sbom.components[0].licenses],
    [[{ expression: 'ErlPL-1.1' }], [{ license: { id: 'ErlPL-1.1' } }]],
  );
});

test('the manifest tells how the release was built, and neither it nor a generated source names a build folder', async () => {
  const tree = join(scratch({ 'some one/system/COPYRIGHT': 'notices' }), 'some one');
  const sysroot = join(cacheRoot(), 'v1/sysroots/x');
  const record = {
    ...{
      format: 1,
      tree,
      otpVersion: '25.1',
      compiler: 'gcc 12',
      disabled: [],
      configureArgs: [`--with-ssl=${sysroot}`],
    },
    origin: { kind: 'tarball', description: 'otp.tar.gz', sha256: 'abc' },
    conf: {
      file: '/home/some one/board.conf',
      variables: { CFLAGS: `-I${sysroot}/include` },
      exports: { TOKEN: 'secret' },
      args: [],
    },
  };
  const files = { 'lib/ssl-1.0/src/parser.erl': `-file("${tree}/lib/p.yrl", 0).`, 'lib/ssl-1.0/blob': `\0${tree}/x` };
  const settings = { out: scratch() };
  const notes = [];
  const { outputs } = await packageRelease(miniRelease({ files }), {
    ...settings,
    record,
    onMessage: (line) => notes.push(line),
  });

  const manifest = reportIn(settings.out, '.manifest.json');
  assert.equal(manifest.source, record.origin);
  assert.equal(manifest.conf, {
    file: 'board.conf',
    variables: { CFLAGS: '-I/otp-cross/v1/sysroots/x/include' },
    configureArgs: ['--with-ssl=/otp-cross/v1/sysroots/x'],
  });
  assert.equal(
    [manifest.toolchain.compiler, manifest.verification.status, manifest.applications.length],
    ['gcc 12', 'skipped', 5],
  );
  assert.is(manifest.files[0].sha256, outputs[0].sha256);
  const packaged = (path) => readFileSync(join(unpack(outputs[0].file), 'erlang-otp', path), 'utf8');
  assert.is(packaged('lib/ssl-1.0/src/parser.erl'), '-file("/otp/lib/p.yrl", 0).');
  assert.is(packaged('COPYRIGHT'), 'notices');
  assert.match(notes.join('\n'), "warning: the build's path is in lib/ssl-1.0/blob;");
});

test('SHA256SUMS gathers several runs, and forgets a file that is gone', async () => {
  const out = scratch();
  rmSync(await pack(miniRelease(), 'run', { out }));
  await pack(miniRelease({ compiler: 'powerpc-linux-gnu-gcc' }), 'tar', { out });
  assert.is(execaSync('sha256sum', ['--check', 'SHA256SUMS'], { cwd: out }).stdout.split('\n').length, 5);
});

test('only whole paths are replaced', () => {
  assert.is(
    replacePaths('"/src/a" -I/src -B/src/ -Wl,-L/src /x-y/src /usr/src/a /src2 /src.old', [['/src', '/otp']]),
    '"/otp/a" -I/otp -B/otp/ -Wl,-L/otp /x-y/src /usr/src/a /src2 /src.old',
  );
});

test("the emulator's record of its flags loses the tree and the cache", () => {
  const script =
    'my %constants = (CFLAGS => shift);\nforeach (keys %constants) {\n    my $value = $constants{$_};\n    print $value;\n}\n';
  const root = scratch({ 'erts/emulator/utils/make_compiler_flags': script });
  const file = join(root, 'erts/emulator/utils/make_compiler_flags');
  hideBuildPaths({ root });
  const once = readFileSync(file, 'utf8');
  hideBuildPaths({ root });
  assert.is(readFileSync(file, 'utf8'), once);
  const env = { ERL_TOP: '/c++/tree', OTP_CROSS_CACHE: '/c++' };
  assert.is(execaSync('perl', [file, '-I/c++/tree/erts -I/c++/v1'], { env }).stdout, '-I/otp/erts -I/otp-cross/v1');
});

test('text is found across the pieces in which a file is read', () => {
  const file = join(scratch({ big: `${'.'.repeat(256 * 1024 - 3)}needle` }), 'big');
  assert.equal([holdsText(file, ['needle']), holdsText(file, ['needles'])], [true, false]);
});

test('dropping debug chunks leaves the others byte for byte', () => {
  const chunk = fc.tuple(fc.constantFrom('Code', 'Attr', 'Line', 'Dbgi', 'Docs'), fc.uint8Array());
  const property = fc.property(fc.uniqueArray(chunk, { selector: ([name]) => name }), (chunks) => {
    assert.equal(withoutDebugChunks(beamOf(chunks)), beamOf(chunks.filter(([name]) => !name.startsWith('D'))));
  });
  fc.assert(property, { seed: 5 });
});

test.run();
