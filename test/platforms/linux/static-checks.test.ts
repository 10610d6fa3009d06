import { chmodSync, cpSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { installRelease } from '../../../src/commands/install.js';
import { verifyRelease } from '../../../src/commands/verify.js';
import { application, byName, compile, emptyMain, ppcGcc, put, record, shapedRelease } from '../../release/fixtures.js';
import { scratch } from '../../support/cli.js';

const check = async (root, options = {}) => byName(await verifyRelease(root, { run: false, ...options }));
const nif = (root) => join(root, 'lib/kernel-1.0/priv/nif.so');

test('a sound release passes before and after install, and what was not run is skipped', async () => {
  const root = shapedRelease();
  assert.is((await verifyRelease(root, { run: false })).ok, true);
  await installRelease(root, { prefix: '/opt/e' });
  const checks = await check(root, { target: 'ppc' });
  assert.is(checks.binaries, 'passed: 4 ELF files and 0 archives are powerpc (32-bit, big-endian)');
  assert.is(checks.layout, 'passed: installed for /opt/e');
  assert.match(checks.libraries, /^passed: .*libc\.so\.6/);
  assert.match(checks.boot, /^skipped/);
});

test("binaries: the build machine's program, archive or cut file fails", async () => {
  const root = shapedRelease();
  compile('gcc', emptyMain, [], join(root, 'lib/kernel-1.0/priv/port'));
  execaSync('ar', [
    'rc',
    join(root, 'libei.a'),
    compile(ppcGcc, emptyMain, ['-c']),
    `${compile('gcc', emptyMain, ['-c'])}`,
  ]);
  put(root, 'cut', readFileSync(join(root, 'erts-13.1/bin/erlexec')).subarray(0, 200));
  const { binaries } = await check(root);
  assert.match(binaries, /^failed: .*cut: damaged.*priv\/port is for .*64-bit.*libei\.a holds code for/);
});

test('binaries: another target, another libc, or a NIF that is an object file fails', async () => {
  const root = shapedRelease();
  assert.match((await check(root, { target: 's390x' })).binaries, /^failed: the target is s390x-linux-gnu/);
  assert.match(
    (await check(root, { record: record({ host: 'powerpc-linux-musl' }) })).binaries,
    /^failed: .*ld\.so\.1/,
  );
  compile(ppcGcc, emptyMain, ['-Wl,--dynamic-linker=/lib/ld-uClibc.so.0'], join(root, 'other'));
  compile(ppcGcc, emptyMain, ['-c'], nif(root));
  assert.match((await check(root)).binaries, /^failed: .*nif\.so is relocatable.*ld-uClibc.*DED_LD/);
});

test('libraries: a needed library must be in the sysroot, with its versions', async () => {
  const root = shapedRelease();
  const sysrootWith = (version) => {
    const folder = scratch({ versions: `${version} { global: *; };` });
    const flags = ['-shared', '-Wl,-soname,libx.so.1', `-Wl,--version-script=${folder}/versions`];
    compile(ppcGcc, 'int x(void) { return 1; }', flags, join(folder, 'usr/lib/libx.so.1'));
    return folder;
  };
  const sysroot = sysrootWith('X_2');
  const flags = ['-shared', '-fPIC', join(sysroot, 'usr/lib/libx.so.1')];
  compile(ppcGcc, 'int x(void); int y(void) { return x(); }', flags, nif(root));
  assert.match((await check(root)).libraries, /^failed: nif\.so needs libx\.so\.1, which is missing/);
  assert.match((await check(root, { sysroot: sysrootWith('X_1') })).libraries, /^failed: nif\.so needs X_2, which/);
  const conf = scratch({ 'b.conf': `erl_xcomp_host=powerpc-linux-gnu\nerl_xcomp_sysroot=${sysroot}\n` });
  const recorded = record({ variables: { erl_xcomp_sysroot: sysroot } });
  for (const options of [{ sysroot }, { record: recorded }, { xcompConf: join(conf, 'b.conf') }]) {
    assert.match((await check(root, options)).libraries, /^passed: .*libx\.so\.1/);
  }
  cpSync('/usr/powerpc-linux-gnu/lib/ld.so.1', join(sysroot, 'lib/ld.so.1'));
  assert.match((await check(root, { sysroot })).libraries, /^failed: .*needs libc\.so\.6, which is missing/);
});

test("glibc: the newest version is reported, and fails against an older board's", async () => {
  const root = shapedRelease();
  assert.is((await check(root, { maxGlibc: '2.34' })).glibc, 'passed: needs glibc 2.34 or later');
  assert.match(
    (await check(root, { maxGlibc: '2.9' })).glibc,
    /^failed: the board has glibc 2\.9, but 2\.34.*beam\.smp/,
  );
});

test('layout: a lost permission, a missing program or an unfinished Install fails', async () => {
  const root = shapedRelease({ 'bin/erl': '#!/bin/sh\nROOTDIR="%FINAL_ROOTDIR%"', 'bin/start.boot': '' });
  assert.match((await check(root)).layout, /^failed: Install did not write a prefix/);
  chmodSync(join(root, 'erts-13.1/bin/erlexec'), 0o644);
  assert.match((await check(root)).layout, /^failed: not executable: erts-13\.1\/bin\/erlexec/);
  rmSync(join(root, 'erts-13.1/bin/erl_child_setup'));
  assert.match((await check(root)).layout, /^failed: missing: erts-13\.1\/bin\/erl_child_setup/);
});

test('layout: a damaged emulator or application file is a failure, not bad usage', async () => {
  const root = shapedRelease({ 'lib/sasl-1.0/ebin/sasl.app': '{application, sasl, [' });
  assert.match((await check(root)).layout, /^failed: .*sasl\.app: expected/);
  put(root, 'erts-13.1/bin/beam.smp', readFileSync(join(root, 'erts-13.1/bin/erlexec')).subarray(0, 200));
  assert.match((await check(root)).layout, /^failed: .*beam\.smp: damaged/);
});

test('applications: one that was asked for, or a module, must not be missing', async () => {
  const root = shapedRelease(application('public_key', ', {applications, [crypto]}'));
  const disabled = [{ name: 'crypto', reason: 'No usable OpenSSL found' }];
  const built = (args) => check(root, { record: record({ args }, { disabled }) });
  assert.match((await built([])).applications, /^passed: 3 .*public_key cannot start without crypto/);
  assert.match((await built(['--with-ssl=/x'])).applications, /^failed: missing: crypto \(No usable OpenSSL found\)/);
  assert.match((await check(root, { require: ['mnesia'] })).applications, /^failed: missing: mnesia/);
  const holed = shapedRelease(application('sasl', ', {modules, [systools]}'));
  assert.match((await check(holed)).applications, /^failed: missing: lib\/sasl-1\.0\/ebin\/systools\.beam/);
});

test('build-paths: a mention passes unless the build was deterministic; a path that is followed fails', async () => {
  const root = shapedRelease({ 'lib/kernel-1.0/ebin/kernel.beam': 'sourcek\0 /b/otp/lib/kernel/src/kernel.erl' });
  assert.match((await check(root))['build-paths'], /^passed: nothing loads from \/b\/otp, though 1 files/);
  const deterministic = record({ args: ['--enable-deterministic-build'] });
  assert.match((await check(root, { record: deterministic }))['build-paths'], /^failed: .*kernel\.beam/);
  compile(ppcGcc, emptyMain, ['-shared', '-Wl,-rpath,/b/otp/lib'], nif(root));
  symlinkSync('/b/otp/bin/epmd', join(root, 'epmd'));
  assert.match((await check(root))['build-paths'], /^failed: .*nif\.so loads from \/b\/otp\/lib; epmd is a link/);
});

test.run();
