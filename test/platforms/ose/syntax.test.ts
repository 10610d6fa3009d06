import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkLmconf } from '../../../src/platforms/ose/check/lmconf.js';
import { parseBoard } from '../../../src/platforms/ose/config/board.js';
import { parseCon, stringAt } from '../../../src/platforms/ose/config/con.js';
import { evaluate } from '../../../src/platforms/ose/config/expression.js';
import { splitWords } from '../../../src/platforms/ose/config/words.js';
import { shellQuote } from '../../../src/system/exec/command.js';

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 750, numRuns: 300 });
const textOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((all) => all.join(''));
const boardWith = (text) => parseBoard('/p/board.cfg', `FORMAT=1\nSDK_ROOT=/a b\nOTP_TOP=../otp\n${text}`).board;

test('quoted words come back as they were', () => {
  holds(fc.array(fc.string({ minLength: 1 })), (words) => {
    assert.equal(splitWords(words.map(shellQuote).join(' '), assert.unreachable), words);
  });
});

test('a board file expands, continues, appends and takes units', () => {
  const board = boardWith('DEFINES=A=\\"$BOARD_IP\\" \\\n  \'$B\' # why\nDEFINES += "${SDK_ROOT}"\nRAM_SIZE = 128 MB');
  assert.equal(board.DEFINES, ['A="192.0.2.2"', '$B', '/a b']);
  assert.equal([board.RAM_SIZE, board.OTP_TOP, board.SDK_BIN], [2 ** 27, '/otp', '/a b/solaris2/bin']);
  assert.equal(boardWith('LOADER_LIBRARIES+=x').LOADER_LIBRARIES, ['mmh', 'x']);
  assert.is(boardWith('GNU_PREFIX=tools/ppc-').GNU_PREFIX, '/p/tools/ppc-');
});

test('a call keeps its string and its line, whatever lies between its tokens', () => {
  const gap = textOf(' ', '\t', '\n', '\\\n', '/* ), " */', '// (\n');
  holds(gap, gap, textOf('a', ',', ')', '/*', '//', '\\"', '\\\\', "'"), (before, between, value) => {
    const source = before + ['SET', '(', 'x', ',', `"${value}"`, ')'].join(between);
    const { calls, diagnostics } = parseCon('f', source);
    assert.equal(diagnostics, []);
    assert.equal(
      calls.map((call) => [call.macro, call.line, stringAt(call, 1)]),
      [['SET', before.split('\n').length, value]],
    );
  });
});

test('expressions have the precedence of C', () => {
  const term = fc.tuple(fc.constantFrom('+', '-', '*', '&', '|', '^'), fc.integer({ min: 0, max: 30 }));
  holds(fc.array(term, { maxLength: 5 }), (terms) => {
    const tokens = ['7', ...terms.flat().map(String)];
    assert.is(evaluate(tokens), new Function(`return ${tokens.join(' ')}`)() + 0);
  });
  assert.equal([['010'], ['0x10UL'], ['1', '/', '0'], ['09'], ['(', '1'], []].map(evaluate), [
    8,
    16,
    ...Array(4).fill(undefined),
  ]);
});

test('any text gives findings on lines that exist', () => {
  const pieces = [
    '#if ',
    '#else',
    '#endif',
    '#define ',
    'A',
    'OSE',
    '(',
    ')',
    '"',
    "'",
    '/*',
    '=',
    '$',
    '\\',
    '\n',
    ' ',
    '1',
  ];
  holds(textOf(...pieces, 'OSE_LM_POOL_SIZE=', 'DEFINES=', '__proto__'), (text) => {
    const findings = [
      ...parseCon('f', text).diagnostics,
      ...parseBoard('f', text).diagnostics,
      ...checkLmconf('f', text),
    ];
    return findings.every(({ line }) => line >= 1 && line <= text.split('\n').length);
  });
});

test.run();
