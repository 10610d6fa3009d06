import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { planConfigure } from '../../../src/build/plan/configure.js';
import { answerBasics } from '../../../src/toolchain/probes/basics.js';
import { scratch } from '../../support/cli.js';

const confWith = (variables = {}) => ({ host: 'powerpc-linux-gnu', variables, exports: {}, args: [] });

// In the C library: plain, a builtin, and a stub. Then one in libm, one nowhere, and one with a test of its own.
const cwd = scratch({
  'configure.ac': `AC_INIT([basics], [1])
AC_PROG_CC
${['short', 'int', 'long', 'long long', 'void *', 'size_t'].map((type) => `AC_CHECK_SIZEOF([${type}])`).join('\n')}
AC_CHECK_FUNCS([getpagesize memmove stty cbrt nowhere_at_all poll])
test -z "$broken_poll" || ac_cv_func_poll=no
AC_OUTPUT
`,
});
execaSync('autoconf', { cwd });
const scripts = [readFileSync(join(cwd, 'configure'), 'latin1')];
const functionsOf = (answers) => Object.keys(answers).flatMap((name) => /^ac_cv_func_(.*)/.exec(name)?.[1] ?? []);

test('each answer is the one that configure finds by itself', async () => {
  execaSync('./configure', ['--host=powerpc-linux-gnu', '--build=x86_64-linux-gnu', '-C'], { cwd });
  const { stdout } = execaSync('sh', ['-c', 'set -a; . ./config.cache; env'], { cwd });
  const found = Object.fromEntries([...stdout.matchAll(/^(ac_cv_\w+)=(.*)$/gm)].map((match) => match.slice(1)));
  const answers = await answerBasics(confWith(), scripts);
  for (const [name, value] of Object.entries(answers)) assert.is(value, found[name], name);
  assert.equal(functionsOf(answers), ['getpagesize', 'memmove']);
  assert.equal([answers.ac_cv_sizeof_long, answers.ac_cv_header_sys_stat_h], ['4', 'yes']);
});

test("the conf's flags count, and its libraries do not", async () => {
  const native = (variables) => answerBasics({ ...confWith(variables), host: undefined }, scripts);
  assert.is((await native({})).ac_cv_sizeof_long, '8');
  assert.equal(functionsOf(await native({ LIBS: '-lm', CFLAGS: '-O2 -flto' })), ['getpagesize', 'memmove']);
  assert.equal(functionsOf(await native({ LDFLAGS: '-Wl,--no-such-option' })), []);
});

test('a compiler that fails, or is not for Linux, leaves all to configure', async () => {
  for (const variables of [{ CC: 'false' }, { CFLAGS: '-nostdinc' }, { CPPFLAGS: '-U__linux__' }]) {
    assert.equal(await answerBasics(confWith(variables), scripts), {});
  }
});

test("only the target's configure gets them, and they yield to the user's own", () => {
  const given = (ambient) => {
    const configuration = { cross: true, target: 'board', env: {}, ambient, args: [] };
    const steps = planConfigure({ tree: { root: '/otp' }, configuration }, true, { ac_cv_func_poll: 'yes' });
    return steps.map(({ work }) => work[0].env.ac_cv_func_poll);
  };
  assert.equal(given({}), [undefined, 'yes']);
  assert.equal(given({ ac_cv_func_poll: 'no' }), [undefined, 'no']);
});

test.run();
