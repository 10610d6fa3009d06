import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { projectRoot, scratch } from '../support/cli.js';

const cwd = scratch();
const templates = join(projectRoot, 'templates/service');
const common = (script, ...words) =>
  execaSync('sh', ['-c', `bin=$0; . "$bin/common.sh"; ${script}`, templates, ...words], { cwd, reject: false });

/** The emulator's arguments for a file of flags, as the real erlexec reads it. */
function meaning(text) {
  writeFileSync(join(cwd, 'read.args'), text);
  const { stdout } = execaSync('erl', ['-emu_args_exit', '-args_file', 'read.args'], { cwd });
  return stdout.split('\n').filter((word) => word !== '--');
}

test('a listed file of flags means to erlexec what the file did', () => {
  const piece = fc.constantFrom(
    ' ',
    '\n',
    '\r\n',
    '\t',
    '-a',
    '-b',
    'x',
    'é',
    '"',
    "'",
    '\\',
    '#',
    '""',
    '&',
    '$y',
    '{1,2}',
  );
  const text = fc.array(piece, { maxLength: 25 }).map((pieces) => `-first ${pieces.join('')}\n`);
  const property = fc.property(text, text, (outer, inner) => {
    writeFileSync(join(cwd, 'inner.args'), inner);
    const whole = `-args_file inner.args\n${outer}`;
    writeFileSync(join(cwd, 'outer.args'), whole);
    assert.equal(meaning(common('list_flags "-args_file outer.args"').stdout), meaning(whole));
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});

test('any word is the same word in a file of flags', () => {
  const word = fc.string({ unit: fc.constantFrom(...' \n\t"\'\\#&$é/x'), maxLength: 8 });
  const property = fc.property(fc.array(word, { minLength: 1, maxLength: 4 }), (words) => {
    const given = words.map((each) => each && `${each}x`);
    const direct = execaSync('erl', ['-emu_args_exit', '-first', ...given, '-last']).stdout.split('\n');
    const listed = common('list_flags "$(quote_flags "$@")"', '-first', ...given, '-last').stdout;
    assert.equal(
      meaning(listed),
      direct.filter((each) => each !== '--'),
    );
  });
  fc.assert(property, { seed: 4, numRuns: 40 });
});

test('flags are left out with their values, but a cookie for another node stays', () => {
  const text = '-setcookie "a b" +A 2 -env X -setcookie -setcookie n@h c -extra -setcookie d';
  assert.is(
    common('list_flags "$1" "^-setcookie$"', text).stdout,
    '+A 2\n-env X -setcookie\n-setcookie n@h c\n-extra -setcookie d',
  );
});

test('files that an editor saved with a byte-order mark and CRLF read like clean ones', () => {
  writeFileSync(join(cwd, 'saved.args'), '\uFEFF-sname a\r\n+A 2\r\n');
  writeFileSync(join(cwd, 'environment'), '\uFEFFA=1 2\r\n# B=no\r\nexport B="x\\"y"\r\nC=old\r\nC=\'$new\'');
  const script = 'list_flags "-args_file saved.args"; . "$bin/prepare.sh"; take_variables environment; echo "$A|$B|$C"';
  assert.is(common(script).stdout, '-sname a\n+A 2\n1 2|x"y|$new');
});

test('a file that is missing, or that includes itself, is named', () => {
  writeFileSync(join(cwd, 'round.args'), '-args_file round.args');
  const said = ['absent.args', 'round.args'].map((file) => common('list_flags "-args_file $1"', file));
  assert.equal(
    said.map(({ exitCode }) => exitCode),
    [2, 2],
  );
  assert.match(said[0].stderr, /cannot read .*absent\.args/);
  assert.match(said[1].stderr, /circle at round\.args/);
});

test.run();
