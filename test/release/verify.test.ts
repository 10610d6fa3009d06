import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ownCache } from '../../src/commands/resolve/context.js';
import { provenanceOf } from '../../src/commands/resolve/provenance.js';
import { verifyRelease } from '../../src/commands/verify.js';
import { checkApplications } from '../../src/release/checks/applications.js';
import { cpuTime, judgeAbsence, largeFiles } from '../../src/release/checks/capabilities.js';
import { readSubject } from '../../src/release/checks/subject.js';
import { runtimeChecks } from '../../src/release/checks/table.js';
import { readRelease } from '../../src/release/layout/read.js';
import { cli, scratch } from '../support/cli.js';
import * as fixtures from './fixtures.js';

const { byName, compile, fingerprint, nativeRelease, processesNaming, quiet, record, shapedRelease } = fixtures;
const tls = ['asn1', 'crypto', 'public_key', 'ssl', 'runtime_tools'];

test("a real release passes every check, whatever its path and the user's settings, and leaves nothing", async () => {
  const root = nativeRelease(tls, join(scratch(), `it's a "release" $HOME é`));
  const before = fingerprint(root);
  const [home, temporary] = [scratch({ '.erlang': 'halt(9).' }), scratch()];
  const env = { HOME: home, TMPDIR: temporary, ERL_FLAGS: '-eval halt(8)', ERL_EPMD_PORT: '1' };
  const { exitCode, stdout } = await cli(['verify', root, '--json', '--strict'], { env });
  const { ok, checks } = JSON.parse(stdout);
  assert.equal(
    checks.filter(({ status }) => status !== 'passed'),
    [],
  );
  assert.equal([exitCode, ok, checks.length], [0, true, 18]);
  assert.is(fingerprint(root), before);
  assert.equal([readdirSync(home), readdirSync(temporary), processesNaming(root)], [['.erlang'], [], []]);
});

test("crypto's legacy algorithms are seen to come from the machine, which fails a release from our sysroot", async () => {
  const root = nativeRelease(['crypto']);
  const detail = byName(await verifyRelease(root, quiet)).crypto;
  assert.match(detail, /; it loads \/.*legacy\.so$/);
  const { judge } = runtimeChecks.find(({ name }) => name === 'crypto');
  const ours = { record: { libraries: [{ name: 'openssl' }], conf: { args: [] } } };
  assert.is(judge(detail, ours).status, 'failed');
  process.env.OPENSSL_MODULES = scratch();
  const without = await verifyRelease(root, quiet).finally(() => delete process.env.OPENSSL_MODULES);
  assert.match(byName(without).crypto, /; it lacks md4, .*blowfish_ofb64$/);
});

// The kinds of fault that a wrong C library or a wrong guess of configure's causes.
const faultyLibc = `
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <time.h>
int raise(int);
void _exit(int);
static int refuse(int code) { errno = code; return -1; }
double sin(double x) { return x; }
int rename(void) { return raise(9); }
__attribute__((constructor)) static void start(int c, char **v) { if (!strcmp(v[c - 1], "exit 7")) _exit(0); }
long pwrite(void) { return refuse(EINVAL); }
int listen(void) { return refuse(EACCES); }
int EVP_Digest(void) { return 1; }
int clock_gettime(clockid_t id, struct timespec *now) {
  if (id == CLOCK_THREAD_CPUTIME_ID) return refuse(EINVAL);
  return ((int (*)(clockid_t, struct timespec *))dlsym(RTLD_NEXT, "clock_gettime"))(id, now);
}`;

test('each check fails on its own fault, and a crash does not stop the later ones', async () => {
  const root = nativeRelease(tls);
  const { applications } = readRelease(root);
  const tools = applications.find(({ name }) => name === 'runtime_tools').folder;
  const unresolved = 'int nowhere(void); int f(void) { return nowhere(); }';
  compile('gcc', unresolved, ['-shared', '-fPIC'], join(root, tools, 'priv/lib/dyntrace.so'));
  const runWith = `env LD_PRELOAD=${compile('gcc', faultyLibc, ['-shared', '-fPIC', '-w'])}`;
  const result = await verifyRelease(root, { ...quiet, runWith, target: 'ppc', record: record({ host: undefined }) });
  const checks = byName(result);
  assert.is(result.ok, false);
  for (const [name, pattern] of Object.entries({
    boot: /^passed/,
    architecture: /^failed: it reports .*64-bit, little-endian, but the target is powerpc/,
    arithmetic: /^failed: math:sin\(1\) gave/,
    files: /^failed: the emulator (was ended by SIGKILL|exited with status 137)/,
    'large-files': /^failed: a write at 3 GiB gives einval/,
    ports: /^failed: a port program's exit status gave 0, not 7/,
    tcp: /^failed: .*eacces/,
    'cpu-time': /^failed: .*badarg, though a native build has it/,
    nifs: /^failed: .*dyntrace\.so: .*undefined symbol: nowhere/,
    crypto: /^failed: SHA-256 gave/,
    tls: /^failed/,
    distribution: /^failed: epmd exited/,
  })) {
    assert.match(checks[name], pattern, `${name} ${checks[name]}`);
  }
});

test('without crypto its checks are skipped with the reason, and fail with --strict', async () => {
  const root = nativeRelease();
  const built = record({ host: undefined }, { disabled: [{ name: 'crypto', reason: 'No usable OpenSSL found' }] });
  const result = await verifyRelease(root, { ...quiet, record: built });
  assert.is(result.ok, true);
  assert.match(byName(result).crypto, /^skipped: .*No usable OpenSSL found.*; fix: /);
  const { exitCode, stdout } = await cli(['verify', root, '--strict']);
  assert.is(exitCode, 1);
  assert.match(
    stdout,
    /^FAILED +tls +the release has no ssl application\n +fix: .*\n.*\n16 passed, 2 failed, 0 skipped$/m,
  );
});

test('an absent capability is skipped only where it was not configured in', async () => {
  const release = readRelease(shapedRelease());
  const status = async (capability, options) =>
    judgeAbsence(
      'x',
      'absent',
      capability,
      readSubject(release, await provenanceOf(release, options, ownCache()), options),
    ).status;
  const probed = record({
    variables: { LFS_CFLAGS: '-D_FILE_OFFSET_BITS=64', erl_xcomp_clock_gettime_cpu_time: 'yes' },
  });
  for (const capability of [largeFiles, cpuTime]) {
    const cases = [{}, { record: record() }, { record: probed }, { strict: true }];
    const statuses = await Promise.all(cases.map((options) => status(capability, options)));
    assert.equal(statuses, ['skipped', 'skipped', 'failed', 'failed']);
  }
});

test('hipe may lack its native compiler, but not what Dialyzer uses', () => {
  const listing = fixtures.application('hipe', ', {modules, [hipe, hipe_rtl, erl_types]}');
  const status = (...built) => {
    const beams = Object.fromEntries(built.map((module) => [`lib/hipe-1.0/ebin/${module}.beam`, '']));
    return checkApplications({ release: readRelease(shapedRelease({ ...listing, ...beams })), expected: {} }).status;
  };
  assert.equal([status('erl_types'), status(), status('erl_types', 'hipe')], ['passed', 'failed', 'failed']);
});

test('what an old release cannot have is skipped, even with --strict', () => {
  const settled = (name, ertsVersion) => {
    const release = { ertsVersion, otpVersion: 'N', applications: [{ name: 'ssl' }] };
    return runtimeChecks.find((check) => check.name === name).settled({ release, expected: { strict: true } })?.status;
  };
  assert.equal([settled('cpu-time', '6.4'), settled('cpu-time', '7.0')], ['skipped', undefined]);
  assert.equal([settled('tls', '9.0.5'), settled('tls', '10.0')], ['skipped', undefined]);
});

test('a release that hangs or cannot boot fails there, and the rest is skipped', async () => {
  const root = shapedRelease();
  compile(fixtures.ppcGcc, '#include <unistd.h>\nint main(void) { pause(); }', [], join(root, 'erts-13.1/bin/erlexec'));
  const checks = byName(await verifyRelease(root, { ...quiet, timeout: 1 }));
  assert.is(checks.boot, 'failed: the emulator gave no answer in 1 s');
  assert.is(checks.tcp, 'skipped: the release does not boot');
  assert.equal(processesNaming(root), []);
  rmSync(join(root, 'erts-13.1/bin/erlexec'));
  assert.match(byName(await verifyRelease(root, quiet)).boot, /^failed: .*status 127.*erlexec/);
});

test.run();
