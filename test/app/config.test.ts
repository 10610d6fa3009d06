import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nodeNameIn, readConfig } from '../../src/app/config/read.js';
import { linuxService } from '../../src/platforms/linux/service/scripts.js';
import { windowsService } from '../../src/platforms/windows/service/scripts.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const quiet = quietContext();
const styles = { unix: linuxService.config, windows: windowsService.config };

function vmArgs(text, platform = 'unix', name = 'vm.args') {
  const source = { name: 'app', vmArgs: join(scratch({ [name]: text }), name) };
  return readConfig(source, styles[platform], quiet).vmArgs;
}

test('every way to write a cookie in vm.args is removed, and nothing else', () => {
  const cases = [
    ['-setcookie secret', ''],
    ['+A 2 -setcookie "a secret" -sname a', '+A 2  -sname a'],
    ['-setcookie\n  secret\n+K true', '\n+K true'],
    ['-setcookie other@host secret # why', ' # why'],
    ['-setcookie p@ss -sname a', ' -sname a'],
    ['-setcookie ${COOKIE:-secret}', ''],
    ['-setcookie $ecret', ''],
    ['-setcookie ${COOKIE}', '-setcookie ${COOKIE}'],
    ['# -setcookie example', '# -setcookie example'],
  ];
  for (const [text, expected] of cases) assert.is(vmArgs(text, 'unix', 'vm.args.src').text, expected);
  assert.is(vmArgs('-setcookie ${NEVER_FILLED_IN}').text, '');
});

test('no cookie survives, whatever stands around it', () => {
  const flag = fc.constantFrom(
    '+A 2',
    '-sname a',
    '# note\n',
    '-env A "b c"',
    '-setcookie SECRET',
    "-setcookie 'SECRET 2'",
  );
  const words = fc.array(fc.tuple(flag, fc.constantFrom(' ', '\t', '\n', '\r\n')));
  const property = fc.property(words, (parts) => {
    const { text } = vmArgs(parts.flat().join(''));
    assert.not.match(text, /SECRET|setcookie/);
    assert.is(text.split('-env A "b c"').length - 1, parts.filter(([word]) => word.startsWith('-env')).length);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a cookie in mix's env.sh is removed", () => {
  const folder = scratch({
    'env.sh': 'if true; then\n  export RELEASE_COOKIE=secret\nfi\nRELEASE_COOKIE="$(cat /run/c)"\n',
  });
  const { scripts } = readConfig({ kind: 'mix', release: { folder } }, styles.unix, quiet);
  assert.is(scripts[0].text, 'if true; then\n:\nfi\nRELEASE_COOKIE="$(cat /run/c)"\n');
});

test('Windows gets the defaults of variables, and one with no default is refused', () => {
  assert.equal(vmArgs('-sname ${NODE:-a}', 'windows', 'vm.args.src'), { name: 'vm.args', text: '-sname a' });
  assert.throws(
    () => vmArgs('\n-sname ${NODE}', 'windows', 'vm.args.src'),
    (error) => error.details.line === 2,
  );
});

test("the node's name is taken from vm.args", () => {
  assert.equal(nodeNameIn('-kernel x-name y\n-sname "a"'), { long: false, name: 'a' });
});

test.run();
