import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { targetMake } from '../../../src/build/plan/make.js';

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

test.run();
