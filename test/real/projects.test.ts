import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withApt } from '../../src/system/debian/apt.js';
import { unpackPackage } from '../../src/system/debian/packages.js';
import { ownArchitecture } from '../../src/system/debian/repositories.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { freePort } from '../support/port.js';

const { OTP_CROSS_TEST_RELEASE: release, OTP_CROSS_TEST_CACHE: cache } = process.env;

/** Packages an example for PowerPC, and gives what the smoke command printed under QEMU. */
async function smoked(name, line, prepare = async (_project) => {}, env = {}) {
  const cwd = join(scratch(), name);
  cpSync(join(projectRoot, 'examples', name), cwd, { recursive: true });
  await prepare(cwd);
  const args = ['package', release, '--otp', 'debian:forky', '--format', 'tar', '--smoke', line, '--json'];
  args.push(...Object.keys(env).map((name) => `--verify-env=${name}`));
  // The Erlang that runs rebar3 and mix is made once, from the modules that the release was made from.
  const { exitCode, stdout, all } = await cli(args, { cwd, env: { OTP_CROSS_CACHE: cache, ...env } });
  assert.is(exitCode, 0, all);
  return JSON.parse(stdout).verification.checks.find((check) => check.name === 'smoke').detail;
}

async function addDebiansCowboy(project) {
  const [root, lists] = [scratch(), { suite: 'forky', architecture: await ownArchitecture() }];
  await withApt('cowboy', lists, quietContext(), async (apt) => {
    for (const name of ['cowboy', 'cowlib', 'ranch']) await unpackPackage(apt, `erlang-${name}`, root);
  });
  const lib = join(root, 'usr/lib/erlang/lib');
  mkdirSync(join(project, '_checkouts'));
  for (const name of readdirSync(lib))
    cpSync(join(lib, name), join(project, '_checkouts', name.split('-')[0]), { recursive: true });
  // Debian's package has no rebar.config.
  writeFileSync(join(project, '_checkouts/cowboy/rebar.config'), '{deps, [cowlib, ranch]}.');
}

test('the umbrella answers a request with what its NIF computes', async () => {
  const port = await freePort();
  const ask = `fetch("http://127.0.0.1:${port}/", { method: "POST", body: "Wikipedia" }).then((r) => r.text()).then(console.log)`;
  assert.is(
    await smoked('sums', `node -e '${ask}'`, addDebiansCowboy, { PORT: String(port) }),
    '{"adler32":300286872}',
  );
});

test('the mix project answers rpc, from its NIF and its runtime.exs', async () => {
  assert.is(
    await smoked('probe', `probe rpc 'IO.puts(Probe.describe())'`, undefined, { PLACE: 'the test' }),
    'the test on ppc',
  );
});

test.run();
