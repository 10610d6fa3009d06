import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { configureSeparateBootstrap, planConfigure } from '../../../src/build/plan/configure.js';
import { bootstrapMake, targetMake } from '../../../src/build/plan/make.js';

function makeWith(target) {
  const configuration = { target, env: {} };
  const acceleration = { env: {}, launcher: 'ccache' };
  return targetMake(
    { tree: { root: '/otp', major: 25 }, make: 'make', jobs: 2, configuration, acceleration },
    'all',
    [],
  );
}

test('ccache goes before the compiler, but a wrapper is left to call it', () => {
  assert.ok(makeWith('some-target').args.includes('cc_verbose=$(cc_verbose_$(V))ccache '));
  const { args, env } = makeWith('win32');
  assert.not.match(args.join(), 'ccache');
  assert.is(env.OTP_CROSS_CC_LAUNCHER, 'ccache');
});

test("a cross SDK's environment reaches the target's build, and not the bootstrap's", () => {
  const ofSdk = [
    ...['CONFIG_SITE', 'ac_cv_sizeof_long', 'host_alias', 'PKG_CONFIG_SYSROOT_DIR', 'SDKTARGETSYSROOT', 'SDKROOT'],
    ...['CPATH', 'LIBRARY_PATH', 'GCC_EXEC_PREFIX', 'AS', 'STRIP', 'ASFLAGS', 'LDLIBS', 'TARGET_ARCH', 'DED_LIBS'],
  ];
  const names = [...ofSdk, 'ERL_AFLAGS'];
  for (const name of names) process.env[name] = 'set';
  const configuration = { target: 'board', build: 'here', env: {}, ambient: {}, args: [] };
  const setting = { tree: { root: '/otp' }, abilities: {}, configuration, acceleration: { env: {} } };
  const [inTree, target] = planConfigure(setting, true).map(({ work }) => work[0]);
  const commands = [inTree, configureSeparateBootstrap(setting, '/b'), bootstrapMake(setting, '/b', []), target];
  const seen = commands.map(({ env }) => execaSync('env', { env }).stdout.split('\n'));
  for (const name of names) delete process.env[name];
  assert.equal(
    seen.map((lines) => names.filter((name) => lines.includes(`${name}=set`))),
    [['ERL_AFLAGS'], ['ERL_AFLAGS'], ['ERL_AFLAGS'], names],
  );
});

test.run();
