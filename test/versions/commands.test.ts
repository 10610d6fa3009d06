import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runtime } from '../app/stage.js';
import { cli, scratch } from '../support/cli.js';
import { miniTree } from '../support/mini-otp.js';
import { publishElixir, serveMirror } from '../support/mirror.js';

// Debian's Elixir, as its makers would publish it.
const [, version, otp] = /Elixir (\S+) \(compiled with Erlang\/OTP (\d+)/.exec(execaSync('elixir', ['-v']).stdout);
const mirror = scratch();
publishElixir(mirror, version, otp, '/usr/lib/elixir');
const server = await serveMirror(mirror);
const env = { ...server.env, OTP_CROSS_RELEASES_URL: `${server.url}/otp` };
test.after(() => server.close());

const project = (pins, more = {}) =>
  scratch({
    '.tool-versions': pins,
    'app/mix.exs': 'defmodule P do\n  use Mix.Project\n  def project, do: [app: :pinned, version: "1.0.0"]\nend\n',
    ...more,
  });

test('the Elixir that a flag names builds the package, and its manifest says so', async () => {
  const cwd = project('erlang 23.1\nelixir 1.10.4\n', { 'app/otp-cross.json': '{ "elixir": "1.13.4" }' });
  const args = ['package', runtime, '--app', 'app', '--elixir', version, '--no-strip', '--json'];
  const { exitCode, stdout, stderr } = await cli(args, { cwd, env });
  assert.is(exitCode, 0, stderr);
  assert.match(stderr, /Using OTP [\d.]+, as named, in place of 23.1 from .tool-versions:1/);
  assert.is(stderr.match(/Using Elixir/g).length, 1);
  const { file } = JSON.parse(stdout).outputs.find((output) => output.file.endsWith('manifest.json'));
  const { format, buildTools, applications } = JSON.parse(readFileSync(file, 'utf8'));
  const source = `${env.OTP_CROSS_ELIXIR_URL}/v${version}-otp-${otp}.zip`;
  assert.equal([format, buildTools.map((tool) => [tool.version, tool.source])], [1, [[version, source]]]);
  assert.is(applications.find(({ name }) => name === 'elixir').version, version);
});

test('ship refuses what cannot be had before it makes anything, and the project file wins over a pin', async () => {
  const cases = [
    [`erlang ${otp}.9.9\nelixir ${version}`, {}, `OTP-${otp}.9.9/SHA256.txt was not found`],
    ['erlang 27.3.4\nelixir 1.17.3-otp-27', {}, '.tool-versions:2: error: no Elixir 1.17.3-otp-27 for OTP 27'],
    ['erlang 27.3.4\nelixir 1.17.3', { otp: '29.0.2' }, 'Elixir 1.17.3 does not support OTP 29'],
    ['erlang 27.3.4\nelixir 1.17.3\nrebar 3.23.0', {}, /no Elixir 1.17.3 .*:3: error: no rebar3 3.23.0/s],
    ['elixir 1.17.3', { elixir: '1.15.8' }, 'otp-cross.json: error: no Elixir 1.15.8 for OTP 26'],
  ];
  for (const [pins, settings, message] of cases) {
    const cwd = project(pins, { 'app/otp-cross.json': JSON.stringify(settings) });
    const { exitCode, stderr } = await cli(['ship', '--target', 'x86_64', '--app', 'app', '--no-verify'], { cwd, env });
    assert.match(stderr, message);
    assert.equal([exitCode, existsSync(join(cwd, '_build'))], [2, false]);
  }
});

test('so it does where only the unpacked source tells its version', async () => {
  const cwd = project('elixir 1.14.99');
  const unchecked = ['--no-check', '--no-probe', '--no-verify'];
  const { exitCode, stderr } = await cli(['ship', '--target=ppc', '--app=app', '--otp', miniTree(), ...unchecked], {
    cwd,
    env,
  });
  assert.match(stderr, 'no Elixir 1.14.99 for OTP 25');
  assert.not.match(stderr, 'Configure');
  assert.is(exitCode, 2);
});

test.run();
