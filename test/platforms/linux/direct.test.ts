import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { directStart } from '../../../src/platforms/linux/service/direct.js';

function bundleWith(vmArgs, hasDefaultName = false) {
  return {
    source: { name: 'shop', version: '1', boot: 'start' },
    runtime: { binFolder: 'erts-1/bin' },
    config: {
      vmArgs: { name: 'vm.args', text: vmArgs },
      sysConfig: { name: 'sys.config', text: '[].' },
      hasDefaultName,
    },
  };
}

function start(vmArgs, fallback, hasDefaultName) {
  const bundle = bundleWith(vmArgs, hasDefaultName);
  const { foreground, variables, template } = directStart(bundle, '/opt/shop', 'shop', fallback);
  const after = (flag) => (foreground.includes(flag) ? foreground[foreground.indexOf(flag) + 1] : undefined);
  return [after('-sname'), after('inet_dist_use_interface'), variables.ERL_EPMD_ADDRESS, template]
    .filter(Boolean)
    .join(' ');
}

test('with no shell too, only a node with a real name listens beyond loopback', () => {
  assert.is(start('-sname shop@localhost'), '{127,0,0,1} 127.0.0.1');
  assert.is(start('-name shop@::1 -proto_dist inet6_tcp'), '{0,0,0,0,0,0,0,1} 127.0.0.1');
  assert.is(start('-sname shop', undefined, true), '{127,0,0,1} 127.0.0.1');
  assert.is(start('', 'shop'), 'shop {127,0,0,1} 127.0.0.1');
  assert.is(start('-sname shop@localhost -kernel inet_dist_use_interface {127,0,0,2}'), '127.0.0.1');
  for (const flags of ['-sname shop', '-name shop@example.org', '']) assert.is(start(flags), '');
});

test('the launcher starts epmd in place of erlexec, unless the node wants none', () => {
  const starts = ['-sname shop', '-sname shop\n-start_epmd false', ''].map((flags) => {
    const { epmd, foreground } = directStart(bundleWith(flags), '/opt/shop', 'shop');
    return [epmd !== undefined, foreground.includes('-start_epmd')];
  });
  assert.equal(starts, [
    [true, true],
    [false, false],
    [false, false],
  ]);
});

test('a cookie that only a shell could fill in is never taken as it stands', () => {
  assert.is(start('-sname shop -setcookie ${COOKIE}'), 'vm.args');
});

test.run();
