import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withoutCookies } from '../../src/app/config/cookie.js';
import { nodeNameIn, readConfig } from '../../src/app/config/read.js';
import { linuxService } from '../../src/platforms/linux/service/scripts.js';
import { windowsService } from '../../src/platforms/windows/service/scripts.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const styles = { unix: linuxService.config, windows: windowsService.config };

function vmArgs(text, platform = 'unix', name = 'vm.args', messages = []) {
  const source = { name: 'app', vmArgs: join(scratch({ [name]: text }), name) };
  return readConfig(source, styles[platform], quietContext({}, messages)).vmArgs;
}

test('every way to write a cookie in vm.args is removed, and nothing else', () => {
  const cases = [
    ['-setcookie secret', ''],
    ['+A 2 -setcookie "a secret" -sname a', '+A 2  -sname a'],
    ['-setcookie\n  secret\n+K true', '\n+K true'],
    ['-setcookie other@host secret # why', ' # why'],
    ['-setcookie p@ss -sname a', ' -sname a'],
    ['-setcookie ${COOKIE:-a secret}', '-setcookie ${COOKIE}'],
    ['-setcookie $ecret', ''],
    ['-setcookie ${COOKIE}', '-setcookie ${COOKIE}'],
    ['# -setcookie secret\n##-setcookie secret', '# \n##'],
    ['# there is no -setcookie\nword', '# there is no -setcookie\nword'],
    ['## -name/-setcookie are set elsewhere', '## -name/-setcookie are set elsewhere'],
    ['-env ERL_FLAGS "-setcookie secret" -env B "b"', '-env ERL_FLAGS "" -env B "b"'],
    [`-env ERL_FLAGS "+A 2 -setcookie 'a secret' +K true"`, '-env ERL_FLAGS "+A 2  +K true"'],
  ];
  for (const [text, expected] of cases) assert.is(vmArgs(text, 'unix', 'vm.args.src').text, expected);
});

test('no cookie survives, whatever stands around it', () => {
  const flag = fc.constantFrom(
    ...['+A 2', '-sname a', '# note\n', '-env A "b c"', '-setcookie SECRET', "-setcookie 'SECRET 2'"],
    ...['#-setcookie SECRET\n', '-env ERL_AFLAGS "-setcookie SECRET"'],
  );
  const words = fc.array(fc.tuple(flag, fc.constantFrom(' ', '\t', '\n', '\r\n')));
  const property = fc.property(words, (parts) => {
    const { text } = vmArgs(parts.flat().join(''));
    assert.not.match(text, /SECRET|setcookie/);
    assert.is(text.split('-env A "b c"').length - 1, parts.filter(([word]) => word.startsWith('-env A ')).length);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a cookie in mix's env.sh or env.bat is removed, and what finds one on the target stays", () => {
  const own = 'RELEASE_COOKIE="${RELEASE_COOKIE-}"';
  const cases = [
    ['shell', 'if true; then export RELEASE_COOKIE=secret; fi', `if true; then export ${own}; fi`],
    ['shell', "# RELEASE_COOKIE='$ecret one'", `# ${own}`],
    ['shell', 'RELEASE_COOKIE="${COOKIE:-secret}"', 'RELEASE_COOKIE="${COOKIE}"'],
    ['shell', ': "${RELEASE_COOKIE:=secret}"', ': "${RELEASE_COOKIE:=}"'],
    ['shell', 'ELIXIR_ERL_OPTIONS="-setcookie secret"', 'ELIXIR_ERL_OPTIONS=""'],
    ['shell', 'RELEASE_COOKIE="$(cat "/run/c")"'],
    ['shell', 'RELEASE_COOKIE=${RELEASE_COOKIE:-$(cat /run/c)}'],
    ['batch', 'set "RELEASE_COOKIE=a secret"\r\n', 'set "RELEASE_COOKIE=%RELEASE_COOKIE%"\r\n'],
    ['batch', 'set RELEASE_COOKIE=%OTHER%'],
  ];
  for (const [kind, text, expected = text] of cases) assert.is(withoutCookies(kind, 'env', text), expected);
});

test('a vm.args that is full of cookies gets one warning, and one past the limit is refused', () => {
  const messages = [];
  assert.is(vmArgs('-setcookie a\n'.repeat(7000), 'unix', 'vm.args', messages).text.trim(), '');
  assert.is(messages.length, 1);
  const file = join(scratch(), 'vm.args');
  writeFileSync(file, '-setcookie a\n'.repeat(200_000));
  assert.throws(() => readConfig({ name: 'app', vmArgs: file }, styles.unix), /over the limit of 100 kB/);
});

test('Windows gets the defaults of variables, and one with no default is refused', () => {
  assert.is(vmArgs('-sname ${NODE:-a}', 'windows', 'vm.args.src').text, '-sname a');
  assert.throws(
    () => vmArgs('\n-sname ${NODE}', 'windows', 'vm.args.src'),
    (error) => error.details.line === 2,
  );
});

test("the node's name is found among other flags", () => {
  assert.equal(nodeNameIn('-kernel x-name y\n-sname "a"'), { long: false, name: 'a' });
  assert.is(nodeNameIn('# -sname no'), undefined);
});

test.run();
