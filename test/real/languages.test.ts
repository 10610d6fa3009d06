// Ships Elixir and Gleam projects from the runtimes in $OTP_CROSS_TEST_RUNTIMES, and runs them.
// $OTP_CROSS_TEST_TARGET names the one to run under QEMU, in place of ppc.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test as suite } from 'uvu';
import * as assert from 'uvu/assert';
import { packagers } from '../../src/commands/registry/packagers.js';
import { findTarget } from '../../src/target/find.js';
import { privateWindows } from '../platforms/windows/private-windows.js';
import { cli, scratch } from '../support/cli.js';
import { useGleam } from '../support/conda.js';
import { elixirProgram, gleamProgram, gleamService, gleamWithNif } from '../support/languages.js';
import { serveRuntimes } from './runtimes.js';

const { OTP_CROSS_TEST_RUNTIMES: runtimes, OTP_CROSS_TEST_RUNTIMES_KEY: key = '' } = process.env;
const foreign = findTarget(process.env.OTP_CROSS_TEST_TARGET ?? 'ppc');
const cpu = foreign.triplet.split('-')[0];
const windows = runtimes && privateWindows(suite, { PLACE: 'here' });
let server = null;

// An executable starts the programs that it has unpacked. Since Linux 6.7 a user namespace can have its own rules for that.
const rules = '/proc/sys/fs/binfmt_misc';
const inNamespace = (script) => ['-Urm', 'sh', '-c', `mount -t binfmt_misc none ${rules} && ${script}`, 'sh'];
const hasOwnRules = runtimes && !execaSync('unshare', inNamespace('true'), { reject: false }).failed;
const when = (condition) => (condition ? suite : suite.skip);

suite.before(async () => {
  if (runtimes) server = await serveRuntimes(runtimes);
});
suite.after(() => server?.close());

function underQemu(file, ...words) {
  const machine = readFileSync(file).toString('hex', 18, 20).replace(/../g, '\\x$&');
  const rule = `:qemu:M:18:${machine}::/usr/bin/${foreign.qemu}:`;
  const env = { HOME: scratch(), PLACE: 'here', QEMU_LD_PREFIX: foreign.libcFolder, PATH: process.env.PATH };
  const args = [...inNamespace(`printf %s "$1" >${rules}/register && shift && exec "$@"`), rule, file, ...words];
  return execa('unshare', args, { env, extendEnv: false, reject: false });
}

async function ship(cwd, ...words) {
  const publisher = ['--runtimes', `${server.url}/runtimes`, '--runtimes-key', key];
  const { exitCode, stdout, all } = await cli(['ship', '--app=.', '--json', ...words, ...publisher], {
    cwd,
    // gleam has no setting for a mirror of Hex. No proxy can listen on port 0.
    env: { ...server.env, HTTPS_PROXY: 'http://127.0.0.1:0' },
  });
  assert.is(exitCode, 0, all);
  return JSON.parse(stdout).targets;
}

/** Gives the means to run a program as one file under QEMU and under Wine, for the output and the status of each. */
async function shipExecutables(cwd) {
  const targets = await ship(cwd, `--target=${foreign.name},win64`, '--format=exe');
  const [linux, exe] = targets.map(({ outputs }) => outputs.find(({ format }) => format === 'exe').file);
  return async (...words) =>
    [await underQemu(linux, ...words), await windows.run(exe, ...words)].map(({ stdout, exitCode }) => [
      stdout.trim(),
      exitCode,
    ]);
}

when(hasOwnRules)('an Elixir program with OptionParser and a C NIF runs as one file', async () => {
  const run = await shipExecutables(scratch(elixirProgram('escript: [main_module: Cli.Main]')));
  assert.equal(await run('--count', '7', 'å €'), [
    [`["å €"]|${cpu}|true|here`, 7],
    ['["å €"]|other|true|here', 7],
  ]);
});

when(hasOwnRules && useGleam())('a Gleam program runs as one file', async () => {
  const run = await shipExecutables(join(scratch(gleamProgram), 'tool'));
  assert.equal(await run('é €', '-eval'), Array(2).fill(['hello|é €,-eval|<<2>>|a note', 0]));
  assert.equal(await run('crash'), Array(2).fill(['', 1]));
});

when(hasOwnRules && useGleam())("the NIF of a Gleam project's dependency is compiled for the target", async () => {
  const [{ outputs }] = await ship(scratch(gleamWithNif), `--target=${foreign.name}`, '--format=exe');
  assert.is((await underQemu(outputs[0].file)).stdout, cpu);
});

when(runtimes && useGleam())('a Gleam service is written in every format, and runs its main function', async () => {
  const settings = { app: { main: 'tool/server', service: {}, smoke: "toolctl rpc 'is_pid(whereis(served))'" } };
  const top = scratch({ ...gleamService, 'tool/otp-cross.json': JSON.stringify(settings) });
  // The apk formats are for musl.
  const formats = Object.keys(packagers).filter((format) => !/^(ose|apk)/.test(format));
  const targets = await ship(join(top, 'tool'), '--target=x86_64,win64', `--format=${formats}`);
  const written = targets.flatMap(({ outputs }) => outputs.map(({ format }) => format));
  assert.equal(
    formats.filter((format) => !written.includes(format)),
    [],
  );
  assert.is(targets[0].verification.checks.find(({ name }) => name === 'smoke').detail, 'true');
});

suite.run();
