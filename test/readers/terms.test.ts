import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseTerms } from '../../src/readers/terms/parse.js';
import { formatTerm } from '../../src/readers/terms/read.js';
import { readApplicationFile } from '../../src/release/layout/applications.js';
import { InputError } from '../../src/system/report/errors.js';
import { scratch } from '../support/cli.js';

const text = fc.string({ unit: fc.constantFrom(...'a Z"\'\\%\n.é€😀${}') });
const { term } = fc.letrec((tie) => {
  const inner = fc.array(tie('term'), { maxLength: 3 });
  return {
    term: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.integer(),
      fc.double({ noNaN: true, noDefaultInfinity: true }).filter((number) => number !== 0),
      text.map((atom) => ({ atom })),
      text.map((binary) => ({ binary })),
      inner,
      inner.map((tuple) => ({ tuple })),
      fc.tuple(tie('term'), tie('term')).map((pair) => ({ map: [pair] })),
    ),
  };
});

test('a written term is read back', () => {
  const property = fc.property(term, (value) => assert.equal(parseTerms(`${formatTerm(value)}.`), [value]));
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('Erlang reads the same from a file as from our copy of it', () => {
  const source = String.raw`%% -*- coding: utf-8 -*-
    {a, 'b c', node@host, "x\ty\101\x41\x{20AC}\^a" "joined", [1, -2, +3, 16#fF, 1_000, 1.5e-3, $a, $\n, $%]}. % end
    [<<>>, <<"text">>, <<"é€"/utf8>>, <<65, 66:8>>, #{k => [x | y]}, [a | [b]], fun lists:map/2, (1), {}].`;
  const copy = parseTerms(source).map((each) => `${formatTerm(each)}.\n`);
  const cwd = scratch({ source, copy: copy.join('') });
  const compare = '{ok, [_, _] = T} = file:consult("source"), io:write({ok, T} =:= file:consult("copy")), halt().';
  assert.is(execaSync('erl', ['-noinput', '-eval', compare], { cwd }).stdout, 'true');
});

test("OTP 27's triple quotes and sigils are read", () => {
  const terms = parseTerms('"""\n  a "b"\n   \\n\n  """. ~"x\\n". ~S"x\\n".');
  assert.equal(terms, ['a "b"\n \\n', { binary: 'x\n' }, 'x\\n']);
});

test('an error gives the file, the line and what was expected', () => {
  for (const [source, line, message] of [
    ['{a,\n b\n c}.', 3, /expected "," or "}", but found c/],
    ['a.\n"open', 2, /never closed/],
    ['\n{a, Var}.', 2, /unexpected Var/],
    ['[a]\n', 1, /expected "."/],
    ['['.repeat(100_000), 1, /nested/],
  ]) {
    const fits = (error) => message.test(error.message) && error.details.line === line && error.details.file === 'f';
    assert.throws(() => parseTerms(source, 'f'), fits, source.slice(0, 20));
  }
});

test('any text gives terms or an input error', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'a1$\\"\'<>{}[]|,.#=~-:/ \nx') }), (source) => {
    try {
      parseTerms(source);
    } catch (error) {
      assert.instance(error, InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('an application file gives its dependencies, in any encoding', () => {
  const source = `{application, x, [{description, "é"}, {vsn, "1"}, {applications, [kernel, wx]},\r
    {optional_applications, [wx]}, {runtime_dependencies, ["stdlib-4.0"]}]}.\r\n`;
  const saved = [
    source,
    `\ufeff${source}`,
    Buffer.from(`\ufeff${source}`, 'utf16le'),
    Buffer.from(`%% coding: latin-1\n${source}`, 'latin1'),
  ];
  for (const content of saved) {
    const read = readApplicationFile(join(scratch({ 'x.app': content }), 'x.app'));
    assert.equal([read.description, read.dependencies, read.runtimeDependencies], ['é', ['kernel'], ['stdlib']]);
  }
});

test('hostile sizes take little time', () => {
  const before = process.cpuUsage();
  assert.throws(() => parseTerms('['.repeat(4e6)), /nested/);
  assert.throws(() => parseTerms(`[${'x,"""\na",'.repeat(100_000)}x].`), /never closed/);
  const [tails] = parseTerms(`${`[${'1,'.repeat(99)}1|`.repeat(1000)}[]${']'.repeat(1000)}.`);
  assert.is(tails.length, 100_000);
  assert.ok(process.cpuUsage(before).user < 3e6);
});

test.run();
