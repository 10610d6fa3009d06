import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readRelease } from '../../src/release/layout/read.js';
import { fingerprint, processesNaming } from '../release/fixtures.js';
import { cli, scratch } from '../support/cli.js';

const root = join(scratch(), 'power pc');
cpSync(process.env.OTP_CROSS_TEST_RELEASE, root, { recursive: true, verbatimSymlinks: true });

test('run starts the PowerPC release before Install, with CPU-time tracing', async () => {
  const call = 'erlang:trace(all, true, [cpu_timestamp]), io:write(erlang:system_info(endian)), halt(4).';
  const { exitCode, stdout } = await cli(['run', root, '--', '-noshell', '-eval', call]);
  assert.equal([exitCode, stdout], [4, 'big']);
});

test('a node whose processes only sleep leaves the CPU alone', async () => {
  const call = `[spawn(fun L() -> timer:sleep(300), L() end) || _ <- lists:seq(1, 8)], timer:sleep(2000),
    statistics(runtime), timer:sleep(5000), io:write(element(2, statistics(runtime))), halt().`;
  const { stdout } = await cli(['run', root, '--', '+sbwt', 'none', '-noshell', '-eval', call]);
  assert.ok(Number.parseInt(stdout, 10) < 400, `${stdout} ms of CPU in 5 s`);
});

test("the linker has dropped code that nothing calls, and kept what OTP's gdb macros read", async () => {
  const { binFolder, applications } = readRelease(root);
  const among = async (names, path, ...flags) => {
    const all = (await execa('nm', ['-j', ...flags, join(root, path)])).stdout.split('\n');
    return names.filter((name) => all.includes(name));
  };
  const kept = ['enif_send', 'erts_use_kernel_poll', 'etp_poll_ev_out', 'etp_tw_soon_wheel_size'];
  assert.equal(await among([...kept, 'ZSTD_versionString'], `${binFolder}/beam.smp`), kept);
  const nif = `${applications.find(({ name }) => name === 'crypto').folder}/priv/lib/crypto.so`;
  assert.equal(await among(['nif_init', 'EVP_DigestUpdate'], nif, '-D'), ['nif_init']);
});

test("OTP's own Install writes the prefix into both scripts", async () => {
  const prefix = '/opt/érlang+25,a=b@c~';
  assert.is((await cli(['install', root, '--prefix', prefix, '-sasl'])).exitCode, 0);
  for (const script of ['erl', 'start']) assert.match(readFileSync(join(root, 'bin', script), 'utf8'), `"${prefix}"`);
  const sasl = join(root, 'releases', readRelease(root).name, 'start_sasl.boot');
  assert.equal(readFileSync(join(root, 'bin/start.boot')), readFileSync(sasl));
});

test('after Install it passes every check with none skipped, and is not changed', async () => {
  const before = fingerprint(root);
  const { exitCode, stdout } = await cli(['verify', root, '--target', 'ppc', '--json']);
  const { checks } = JSON.parse(stdout);
  assert.equal(
    checks.filter(({ status }) => status !== 'passed'),
    [],
  );
  assert.equal([exitCode, checks.length, fingerprint(root), processesNaming(root)], [0, 18, before, []]);
});

test.run();
