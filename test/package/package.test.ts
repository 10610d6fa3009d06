import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageRelease } from '../../src/commands/package.js';
import { readElf } from '../../src/readers/elf/read.js';
import { beamOf, compiled, filesIn, miniRelease, pack, quiet, snapshot, unpack } from '../platforms/linux/release.js';
import { cli, scratch } from '../support/cli.js';

const formats = ['tar', 'run', 'deb', 'rpm', 'ipk', 'ipk-yocto', 'oci'];
const sections = (file) => readElf(file).sections.map(({ name }) => name);
const refusal = (release, options) =>
  pack(release, 'tar', options).then(
    () => 'accepted',
    ({ exitCode, message, details }) => `${exitCode} ${message} / ${details.hint}`,
  );

test('the tar file is installed for its prefix, with plain owners, modes and links; the release is unchanged', async () => {
  const release = miniRelease({ files: { 'lib/ssl-1.0/secret': '', 'lib/ssl-1.0/tool': '#!' } });
  chmodSync(join(release, 'lib/ssl-1.0/secret'), 0o600);
  chmodSync(join(release, 'lib/ssl-1.0/tool'), 0o4770);
  symlinkSync(join(release, 'lib/ssl-1.0/tool'), join(release, 'lib/ssl-1.0/src/link'));
  const before = snapshot(release);
  const prefix = join(scratch(), 'my otp');
  const archive = await pack(release, 'tar', { prefix, flavour: 'sasl' });
  assert.equal(snapshot(release), before);

  const listing = execaSync('tar', ['-tvf', archive]).stdout;
  assert.not.match(listing, /^(?!(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--|lrwxrwxrwx) root\/root )/m);
  assert.match(listing, 'my otp/lib/ssl-1.0/src/link -> ../tool');
  execaSync('tar', ['-xf', archive, '-C', dirname(prefix)]);
  assert.is(execaSync(join(prefix, 'bin/erl')).stdout, `root=${prefix} 2`);
  assert.is(readFileSync(join(prefix, 'bin/start.boot'), 'utf8'), '-sasl\n');
  assert.match(readFileSync(join(prefix, 'LICENSE.txt'), 'utf8'), 'Apache License');
});

test('with one SOURCE_DATE_EPOCH every file is the same, whatever the folder, umask and time zone', async () => {
  const sums = [];
  for (const [umask, TZ] of [
    ['022', 'UTC'],
    ['077', 'Asia/Tokyo'],
  ]) {
    const out = scratch();
    const old = process.umask(umask);
    const env = {
      SOURCE_DATE_EPOCH: '1700000000',
      TZ,
      TMPDIR: join(scratch({ [`${TZ} 1%/x`]: '' }), `${TZ} 1%`),
      GZIP: TZ === 'UTC' ? '-1' : '-9',
    };
    const result = await cli(
      ['package', miniRelease(), '--format', formats.join(), '--debug-symbols', '--offline', '--out', out],
      { env },
    );
    process.umask(old);
    assert.is(result.exitCode, 0, result.all);
    assert.equal(
      result.stdout
        .split('\n')
        .map((file) => basename(file))
        .sort(),
      readdirSync(out).slice(1),
    );
    assert.is(execaSync('sha256sum', ['--check', 'SHA256SUMS'], { cwd: out }).stdout.match(/: OK/g).length, 10);
    const modes = readdirSync(out).map((name) => statSync(join(out, name)).mode & 0o666);
    assert.equal([...new Set(modes)], [0o666 & ~Number.parseInt(umask, 8)]);
    sums.push(readFileSync(join(out, 'SHA256SUMS'), 'utf8'));
  }
  assert.fixture(sums[1], sums[0]);
});

test('binaries are stripped, and their symbols unpack to where gdb looks', async () => {
  const release = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  const { outputs } = await packageRelease(release, { ...quiet, out: scratch(), debugSymbols: true });
  const root = unpack(outputs[0].file);
  execaSync('tar', ['-xf', outputs.find(({ format }) => format === 'debug').file, '-C', root]);
  const emulator = join(root, 'erlang-otp/erts-25.1/bin/beam.smp');
  assert.equal(
    sections(emulator).filter((name) => /debug|symtab/.test(name)),
    ['.gnu_debuglink'],
  );
  assert.ok(sections(join(dirname(emulator), '.debug/beam.smp.debug')).includes('.debug_info'));
  const plain = unpack(await pack(release, 'tar', { strip: false }));
  assert.ok(sections(join(plain, 'erlang-otp/erts-25.1/bin/beam.smp')).includes('.debug_info'));
});

test('a binary that is stripped already is packaged byte for byte', async () => {
  const release = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  const emulator = join(release, 'erts-25.1/bin/beam.smp');
  execaSync('powerpc-linux-gnu-strip', [emulator]);
  // objcopy would drop this.
  appendFileSync(emulator, 'trailer');
  const root = unpack(await pack(release, 'tar'));
  assert.ok(readFileSync(join(root, 'erlang-otp/erts-25.1/bin/beam.smp')).equals(readFileSync(emulator)));
});

test('--apps keeps the dependencies, and --slim drops sources, headers and debug chunks', async () => {
  const compressed = gzipSync(
    beamOf([
      ['Dbgi', 'x'],
      ['Line', 'kept!'],
    ]),
  );
  const release = miniRelease({
    files: {
      'lib/ssl-1.0/ebin/z.beam': compressed,
      'lib/ssl-1.0/priv/src/data': '',
      'lib/crypto-1.0/priv/lib/otp_test_engine.so': '',
    },
  });
  const lib = join(unpack(await pack(release, 'tar', { apps: ['ssl'], slim: true })), 'erlang-otp/lib');
  assert.equal(readdirSync(lib), ['crypto-1.0', 'kernel-1.0', 'ssl-1.0', 'stdlib-1.0']);
  assert.equal(filesIn(join(lib, 'crypto-1.0')), ['ebin/crypto.app', 'ebin/crypto.beam']);
  assert.equal(filesIn(join(lib, 'ssl-1.0')), ['ebin/ssl.app', 'ebin/ssl.beam', 'ebin/z.beam', 'priv/src/data']);
  assert.equal(readFileSync(join(lib, 'ssl-1.0/ebin/ssl.beam')), beamOf([['Code', 'ssl']]));
  assert.equal(readFileSync(join(lib, 'ssl-1.0/ebin/z.beam')), beamOf([['Line', 'kept!']]));
});

test('bad settings are refused by name, and nothing is written', async () => {
  const release = miniRelease();
  const out = join(scratch(), 'out');
  for (const [options, expected] of [
    [{ name: 'my otp; ls' }, /^2 --name cannot be "my otp; ls" \/ give .*lower-case/],
    [{ prefix: '/opt/a&b' }, /^2 .*holds an ampersand/],
    [{ prefix: '/usr/local/' }, /^2 the prefix \/usr\/local is shared/],
    [{ maintainer: 'x\nDepends: y' }, /^2 --maintainer cannot be .* give one line/],
    [{ formats: ['dep'] }, /^2 unknown format "dep" \/ did you mean deb\?/],
    [{ formats: ['constructor'] }, /^2 unknown format/],
    [{ formats: [] }, /^2 --format /],
    [{ apps: ['ssh'] }, /^2 the release has no application ssh \/ did you mean ssl\?/],
    [{ debugSymbols: true, strip: false }, /^2 the debug symbols cannot/],
    [{ out: join(release, 'lib/out') }, /^2 .* is inside the release/],
    [{ out: join(release, 'Install/out') }, /^2 .* is not a folder/],
  ]) {
    assert.match(await refusal(release, { out, ...options }), expected);
  }
  assert.not(existsSync(out));
  const late = await cli(['package', release, '--out', out], { env: { SOURCE_DATE_EPOCH: 'yesterday' } });
  assert.equal([late.exitCode, late.stderr.split('\n')[0]], [2, 'error: SOURCE_DATE_EPOCH cannot be "yesterday"']);
});

test('a release that would not work on its target is refused', async () => {
  const mixed = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  copyFileSync(compiled('gcc'), join(mixed, 'lib/crypto-1.0/tool'));
  assert.match(await refusal(mixed, {}), /^2 .*cannot run: lib\/crypto-1.0\/tool is for /);
  const linked = miniRelease();
  symlinkSync(scratch(), join(linked, 'bin'));
  assert.match(await refusal(linked, {}), /^2 .*it is a link to .*, outside the release/);
  const damaged = miniRelease({ files: { 'lib/ssl-1.0/ebin/cut.beam': beamOf([['Code', 'whole']]).subarray(0, -4) } });
  assert.match(await refusal(damaged, { slim: true }), '2 lib/ssl-1.0/ebin/cut.beam is damaged');
});

test('a failed verification publishes nothing, and a dry run only prints', async () => {
  const out = join(scratch(), 'out');
  assert.match(await refusal(miniRelease(), { out, verify: true }), /^1 \w+ failed verification/);
  const dry = await cli(['package', miniRelease(), '--format', 'run', '--format', 'deb', '--out', out, '--dry-run']);
  assert.match(dry.stdout, /^# Write erlang-otp-25\.1-\w+\.run\n.*\n# Write erlang-otp_25\.1-1_\w+\.deb\n/m);
  assert.not(existsSync(out));
});

test.run();
