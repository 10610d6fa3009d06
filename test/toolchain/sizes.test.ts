import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { planConfigure } from '../../src/build/plan/configure.js';
import { surveyToolchain } from '../../src/toolchain/identity/survey.js';
import { scratch } from '../support/cli.js';

const confWith = (host, variables = {}) => ({ host, variables, exports: {}, args: [] });

test('the sizes are those that autoconf finds by itself, with the flags of the conf', async () => {
  const checks = ['short', 'int', 'long', 'long long', 'void *', 'size_t'].map((type) => `AC_CHECK_SIZEOF([${type}])`);
  const cwd = scratch({ 'configure.ac': ['AC_INIT([sizes], [1])', ...checks, 'AC_OUTPUT'].join('\n') });
  execaSync('autoconf', { cwd });
  execaSync('./configure', ['--host=powerpc-linux-gnu', '--build=x86_64-linux-gnu', '-C'], { cwd });
  const { stdout } = execaSync('sh', ['-c', 'set -a; . ./config.cache; env'], { cwd });
  const found = Object.fromEntries([...stdout.matchAll(/^(ac_cv_sizeof_\w+)=(.*)$/gm)].map((match) => match.slice(1)));
  assert.equal((await surveyToolchain(confWith('powerpc-linux-gnu'))).sizes, found);
  assert.is(found.ac_cv_sizeof_long, '4');
  const wide = await surveyToolchain(confWith('powerpc-linux-gnu', { CFLAGS: '-m64' }));
  assert.is(wide.sizes.ac_cv_sizeof_long, '8');
});

test('a compiler that does not say, or that is wrapped, leaves the sizes to configure', async () => {
  assert.equal((await surveyToolchain(confWith('powerpc-linux-gnu', { CC: 'false' }))).sizes, {});
  assert.is((await surveyToolchain(confWith('powerpc-linux-gnu'), {})).sizes, undefined);
});

test("only a cross configure gets them, and they yield to the user's own answers", () => {
  const given = (more) => {
    const configuration = { cross: true, target: 'board', env: {}, ambient: {}, args: [], ...more };
    const acceleration = { env: {}, answers: { ac_cv_sizeof_long: '4' } };
    const steps = planConfigure({ tree: { root: '/otp' }, configuration, acceleration }, true);
    return steps.map(({ work }) => work[0].env.ac_cv_sizeof_long);
  };
  assert.equal(given({}), [undefined, '4']);
  assert.equal(given({ ambient: { ac_cv_sizeof_long: '8' } }), [undefined, '8']);
  assert.equal(given({ env: { CONFIG_SITE: '/sdk/site' } }), [undefined, undefined]);
  assert.equal(given({ cross: false }), [undefined, undefined]);
});

test.run();
