import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import validator from '@action-validator/core';
import { createLinter } from 'actionlint';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parse } from 'yaml';
import { projectRoot, scratch } from '../../support/cli.js';

const read = (path) => readFileSync(join(projectRoot, path), 'utf8');
const action = parse(read('action.yml'));
const recorder = '#!/bin/sh\nprintf "%s\\n" "$@"\n';

test("the action and the workflow fit GitHub's schemas", () => {
  assert.equal(validator.validateAction(read('action.yml')).errors, []);
  assert.equal(validator.validateWorkflow(read('examples/ci/github.yml')).errors, []);
  assert.is.not(validator.validateAction(read('action.yml').replace('shell:', 'shel:')).errors.length, 0);
});

test("actionlint accepts the workflow, and the action's steps as those of a called workflow", async () => {
  const lint = async (text) => (await createLinter())(text, 'workflow.yml').map(({ message }) => message);
  const inputs = Object.entries(action.inputs).map(([name, { description }]) => [
    name,
    { description, type: 'string' },
  ]);
  const jobs = { ship: { 'runs-on': 'ubuntu-latest', steps: action.runs.steps } };
  const asWorkflow = JSON.stringify({ on: { workflow_call: { inputs: Object.fromEntries(inputs) } }, jobs });
  assert.equal(await lint(read('examples/ci/github.yml')), []);
  assert.equal(await lint(asWorkflow), []);
  assert.match((await lint(asWorkflow.replace('inputs.otp', 'inputs.opt'))).join(), '"opt" is not defined');
});

test('the example gives only inputs that the action has', () => {
  const given = parse(read('examples/ci/github.yml')).jobs.ship.steps.find(({ id }) => id === 'ship').with;
  assert.equal(
    Object.keys(given).filter((name) => !(name in action.inputs)),
    [],
  );
});

test("the action's script passes its inputs on as text", () => {
  const { run, env } = action.runs.steps.find(({ id }) => id === 'ship');
  const inputs = { targets: 'ppc,aarch64', out: 'a b', args: '--slim\n--maintainer=$(id) "A" <a@b>\n' };
  const values = Object.entries(env).map(([name, text]) => [name, inputs[/inputs\.(\S+)/.exec(text)?.[1]] ?? '']);
  const cwd = scratch({ build: recorder });
  const runner = { GITHUB_ACTION_PATH: cwd, GITHUB_OUTPUT: join(cwd, 'output') };
  const { stdout } = execaSync('bash', ['-eo', 'pipefail', '-c', run], {
    cwd,
    env: { ...Object.fromEntries(values), ...runner },
  });
  assert.equal(stdout.split('\n'), [
    'ship',
    '--install-tools',
    '--out=a b',
    '--target=ppc,aarch64',
    '--slim',
    '--maintainer=$(id) "A" <a@b>',
  ]);
  assert.is(readFileSync(runner.GITHUB_OUTPUT, 'utf8'), `out=${cwd}/a b\n`);
});

test("the action keeps the caller's Node.js, and looks for another only if that is too old", () => {
  assert.not.match(read('action.yml'), /setup-node|GITHUB_PATH/);
  const { run } = action.runs.steps.find(({ id }) => id === 'ship');
  const used = (status) => {
    const cwd = scratch({
      build: '#!/bin/sh\ncommand -v node',
      'own/node': `#!/bin/sh\nexit ${status}`,
      'node/18.0.0/x64/bin/node': '#!/bin/sh\nexit 1',
      'node/22.0.0/x64/bin/node': '#!/bin/sh\n',
    });
    const env = {
      GITHUB_ACTION_PATH: cwd,
      GITHUB_OUTPUT: 'output',
      RUNNER_TOOL_CACHE: cwd,
      OUT: '.',
      PATH: `${cwd}/own:/usr/bin:/bin`,
    };
    return execaSync('bash', ['-eo', 'pipefail', '-c', run], { cwd, env }).stdout.replace(cwd, '');
  };
  assert.equal([used(0), used(1)], ['/own/node', '/node/22.0.0/x64/bin/node']);
});

test("the GitLab example's script ships into the folder that it keeps, with the cache that it saves", () => {
  const { script, artifacts, cache, variables } = parse(read('examples/ci/gitlab.yml'), { strict: true }).ship;
  const cwd = scratch({ 'tools/otp-cross/build': recorder });
  const words = execaSync('sh', ['-ec', script.join('\n')], { cwd, env: { SHIP_TARGET: 'ppc' } }).stdout.split('\n');
  assert.equal([words[0], words[words.indexOf('--target') + 1]], ['ship', 'ppc']);
  assert.equal(artifacts.paths, [words[words.indexOf('--out') + 1]]);
  assert.is(variables.OTP_CROSS_CACHE, `$CI_PROJECT_DIR/${cache.paths[0]}`);
});

test('the workflow for runtimes is valid, and uploads what was built in its order', async () => {
  const text = read('examples/ci/runtimes.yml');
  assert.equal([validator.validateWorkflow(text).errors, (await createLinter())(text, 'workflow.yml')], [[], []]);
  const script = parse(text).jobs.runtimes.steps.flatMap(({ run }) => run ?? []);
  const cwd = scratch({
    'bin/gh': '#!/bin/sh\necho "$2 $3 $4" >>log\ncase $* in *--json*) echo runtimes.json ;; esac\n',
    'tools/otp-cross/build': '#!/bin/sh\necho "$1 $2" >>log\necho "a b.tar.gz"\necho runtimes.json\n',
  });
  execaSync('bash', ['-ec', script.join('\n')], { cwd, env: { PATH: `${cwd}/bin:${process.env.PATH}` } });
  assert.equal(readFileSync(join(cwd, 'log'), 'utf8').trim().split('\n').slice(2), [
    'download runtimes --pattern',
    'runtime build',
    'upload runtimes a b.tar.gz',
    'upload runtimes runtimes.json',
  ]);
});

test.run();
