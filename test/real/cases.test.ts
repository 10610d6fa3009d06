import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runtimeOf } from '../../src/commands/packaging/job.js';
import { contextOf } from '../../src/commands/resolve/context.js';
import { provenanceOf } from '../../src/commands/resolve/provenance.js';
import { readRelease } from '../../src/release/layout/read.js';
import { withTool } from '../../src/versions/supply.js';
import { projectRoot, scratch } from '../support/cli.js';
import { unmeantDifferences } from './differences.js';

const { OTP_CROSS_TEST_NATIVE_RELEASE: native, OTP_CROSS_TEST_CACHE: cache, OTP_CROSS_TEST_CASES: only } = process.env;
const cases = join(projectRoot, 'test/real/cases');
const names = only?.split(',') ?? readdirSync(cases).filter((name) => existsSync(join(cases, name, 'try')));

/** The tool itself makes no release of these. */
const withoutRelease = ['escript-incl-apps', 'old-cross-config'];

/** The environment in which a user would run the very rebar3 and mix that otp-cross does. */
async function toolsEnvironment(release) {
  const context = contextOf({ onMessage: () => {} });
  const provenance = await provenanceOf(release, {}, context.cache);
  const erlang = await (await runtimeOf(release, provenance, { otp: 'debian:forky' }, context)).hostErlang.make();
  const env = {
    PATH: `${erlang.root}/bin:${process.env.PATH}`,
    LC_ALL: 'C.UTF-8',
    MIX_ENV: 'prod',
    REBAR_OFFLINE: '1',
  };
  const major = Number.parseInt(release.otpVersion, 10);
  const project = { folder: cases, pins: {} };
  const withRebar = await withTool('rebar3', project, major, env, context);
  return (await withTool('elixir', project, major, withRebar.env, context)).env;
}

function runCase(name, cwd, env) {
  const command = [join(cases, name, 'try'), join(projectRoot, 'build'), native];
  return execa('bash', command, { cwd, env, all: true, reject: false, stdin: 'ignore' });
}

async function tryCase(name, cwd, release, env) {
  const { exitCode, all: said } = await runCase(name, cwd);
  if (exitCode !== 0 || withoutRelease.includes(name)) return { exitCode, said, differences: [] };
  const project = readFileSync(join(cwd, 'work', name, 'project'), 'utf8');
  const [tool, ...args] = existsSync(join(project, 'mix.exs'))
    ? ['mix', 'release']
    : ['rebar3', 'as', 'prod', 'release'];
  const own = await execa(tool, args, { cwd: project, env, all: true, reject: false, stdin: 'ignore' });
  if (own.exitCode !== 0) return { exitCode: own.exitCode, said: own.all };
  const otp = release.applications.map((each) => each.name);
  const made = join(project, '_build/prod/rel/tick');
  return { exitCode, said, differences: unmeantDifferences(join(cwd, 'work', name, 'rel'), made, 'tick', otp) };
}

// The cases make namespaces and change accounts.
const canRun = native !== undefined && process.getuid() === 0;
const [results, shrunk] = [new Map(), new Map()];

test.before(async () => {
  if (!canRun) return;
  process.env.OTP_CROSS_CACHE = cache;
  const [cwd, release, queue] = [scratch(), readRelease(native), [...names]];
  for (const folder of [cwd, dirname(cwd)]) chmodSync(folder, 0o755);
  const env = await toolsEnvironment(release);
  const lane = async () => {
    for (let name = queue.shift(); name; name = queue.shift()) {
      results.set(name, await tryCase(name, cwd, release, env));
      shrunk.set(name, await runCase(name, cwd, { SHRINK: '1' }));
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
});

for (const name of names) {
  (canRun ? test : test.skip)(`${name} holds, and its package is the tool's own release`, () => {
    const { exitCode, said, differences } = results.get(name);
    assert.is(exitCode, 0, said);
    assert.equal(differences, []);
  });
  (canRun ? test : test.skip)(`${name} holds with --shrink`, () => {
    const { exitCode, all } = shrunk.get(name);
    assert.is(exitCode, 0, all);
  });
}

test.run();
