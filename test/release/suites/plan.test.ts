import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { releaseTests } from '../../../src/commands/tests.js';
import { planCompilation, planRelease } from '../../../src/release/suites/plan.js';
import { scratch } from '../../support/cli.js';
import { record, shapedRelease } from '../fixtures.js';

const variables = { CC: 'ppc-gcc --sysroot=/$x', CFLAGS: '-O2', LFS_CFLAGS: '-D_FILE_OFFSET_BITS=64' };
const built = {
  tree: { root: '/otp' },
  conf: record({ variables }).conf,
  env: {},
  make: (args) => ({ file: 'make', args }),
};
const stdlib = { application: 'stdlib', source: 'lib/stdlib/test', released: 'stdlib_test', suites: [] };
const chosen = { ...stdlib, suites: [{ name: 'lists_SUITE' }], modules: ['lists_SUITE', 'helper'] };
const commands = (steps) => steps.flatMap(({ work }) => work.filter((item) => 'file' in item));
const extras = (steps) =>
  commands(steps).flatMap(({ args }) => (args.includes('-extra') ? args.slice(5).join(' ') : []));

test("with no choice it is otp_build's make, and then every native part", () => {
  assert.equal(commands(planRelease(built, '/t', [stdlib]))[0].args, ['TESTSUITE_ROOT=/t', 'release_tests']);
  assert.equal(extras(planCompilation(built, '/t', [stdlib])), [
    'install -extra otp-cross.conf',
    'make_native -extra ../stdlib_test/*_data',
  ]);
});

test("whatever compiles a suite finds the tree's applications, which the bootstrap lacks", () => {
  const steps = [stdlib, chosen].flatMap((folder) =>
    [planRelease, planCompilation].flatMap((plan) => plan(built, '/t', [folder])),
  );
  assert.equal([...new Set(commands(steps).map(({ env }) => env.ERL_LIBS))], ['/otp/lib']);
});

test('with a choice only the test server and the needed modules are made', () => {
  assert.equal(
    commands(planRelease(built, '/t', [chosen])).map(({ args }) => args.slice(1, -1)),
    [['TEST_DIRS=lib/common_test/test_server'], ['TEST_DIRS=lib/stdlib/test', 'MODULES=lists_SUITE helper']],
  );
  assert.equal(extras(planCompilation(built, '/t', [chosen])).slice(1), [
    'make_native -extra ../stdlib_test/lists_SUITE_data ../stdlib_test/helper_data',
    'compile -extra lists_SUITE',
  ]);
});

test("the conf's compiler reaches ts's configure as text, and nothing else", () => {
  const [, install, native] = commands(planCompilation(built, '/t', [stdlib]));
  assert.equal([install.env.CC, install.env.CFLAGS], [variables.CC, '-O2 -D_FILE_OFFSET_BITS=64']);
  assert.is(native.env.CC, undefined);
});

test('options that cannot work are refused before anything is built', async () => {
  const refusal = (options) => releaseTests(options).catch(({ exitCode, message }) => `${exitCode} ${message}`);
  assert.match(await refusal({ junit: 'report.xml' }), /^2 .*for running suites/);
  assert.match(await refusal({ suite: ['lists'], junit: scratch() }), /^2 .*is a folder/);
  assert.match(await refusal({ suite: ['lists'], release: shapedRelease() }), /^2 .*has no common_test/);
});

test.run();
