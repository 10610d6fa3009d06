import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { erlsrvOptions, windowsQuote } from '../../../src/platforms/windows/service/erlsrv.js';
import { serviceProblems } from '../../../src/platforms/windows/service/rules.js';
import { cli, scratch } from '../../support/cli.js';

/** Splits a command line by the rules of Microsoft's C runtime. */
function splitCommandLine(line) {
  const words = line.match(/(?:(?:\\\\)*\\"|\\+(?=[^"\\]|$)|(?:\\\\)*"(?:\\\\|\\"|[^"])*"|[^\s"\\])+/g) ?? [];
  const halve = (_all, slashes) => '\\'.repeat(slashes.length >> 1) + (slashes.length % 2 ? '"' : '');
  return words.map((word) => word.replace(/(\\*)"/g, halve));
}

test('quoted words read back as they were', () => {
  const word = fc.string({ unit: fc.constantFrom('a', ' ', '"', '\\', 'é', '$', '%') });
  const readsBack = (words) => assert.equal(splitCommandLine(words.map(windowsQuote).join(' ')), words);
  fc.assert(fc.property(fc.array(word), readsBack), { seed: 6, numRuns: 500 });
});

test('every parameter reaches erlsrv, and the defaults are left out', () => {
  const service = {
    name: 'shop',
    stopAction: 'init:stop().',
    onFail: 'restart',
    machine: 'C:\\erl.exe',
    env: { A: '1', B: '' },
    workDir: 'C:\\',
    priority: 'high',
    longName: 'shop@example.com',
    debugType: 'new',
    args: ['-config', '{installDir}\\sys'],
    internalServiceName: 'inner',
    comment: 'A shop',
  };
  assert.equal(serviceProblems([service]), []);
  const { add, set } = erlsrvOptions(service);
  assert.equal(add, ['-internalservicename', 'inner']);
  assert.is(
    set.map((option) => option.join(' ')).join(', '),
    '-stopaction init:stop()., -onfail restart, -machine C:\\erl.exe, -env A=1, -env B=, -workdir C:\\, -priority high, ' +
      '-name shop@example.com, -debugtype new, -args -config "{installDir}\\sys", -comment A shop',
  );
  assert.equal(erlsrvOptions({ name: 'a', onFail: 'ignore', priority: 'default', debugType: 'none' }).set, []);
});

const handled = { name: 'shop_1.0', sname: 'shop@host', machine: 'C:\\erts\\bin\\START_ERL.EXE' };

test('what the manual allows is accepted', () => {
  const services = [handled, { name: 'My shop', sname: 'shop' }, { name: 'a', args: ['-extra', '-name'] }];
  assert.equal(serviceProblems(services), []);
});

test("each of the manual's rules names its field", () => {
  const cases = [
    ...['-sname', '-name', '-noinput', '-noshell', '-detached'].map((flag) => ['args', { args: ['-x', flag] }]),
    ['args', { args: ['-sname shop'] }],
    ['machine', { machine: 'C:/bin/Werl.exe' }],
    ['name', { ...handled, name: 'shop' }],
    ['name', { ...handled, name: 'shop_' }],
    ['name', { ...handled, sname: undefined }],
    ['onFail', { ...handled, onFail: 'restart' }],
    ['name', { name: 'My shop' }],
    ['name', { name: 'a/b', sname: 'a' }],
    ['name', { name: 'FIRST' }],
    ['sname', { sname: '-a' }],
    ['longName', { sname: 'a', longName: 'a@b.c' }],
    ['debugType', { debugType: 'console', stopAction: 'q().' }],
    ['stopAction', { stopAction: 'init:stop()' }],
    ['workDir', { workDir: '\\\\server\\share' }],
    ['workDir', { workDir: 'C:\new' }],
    ['workDir', { workDir: '{installDir}\\..\\data' }],
    ['env', { env: { 'A=B': '' } }],
  ];
  for (const [field, service] of cases) {
    const found = serviceProblems([{ name: 'first' }, { name: 'shop', ...service }]);
    assert.equal(
      found.map((problem) => [problem.index, problem.field]),
      [[1, field]],
      JSON.stringify(service),
    );
  }
});

test('a broken rule in the project file is reported at its line, before anything is built', async () => {
  const project = '{\n"windows": {"services": [{"name": "a",\n"args": ["-noinput"]}]}}';
  const cwd = scratch({ 'otp-cross.json': project });
  const { exitCode, stderr } = await cli(['ship', '--target', 'win64', '--format', 'nsis'], { cwd });
  assert.is(exitCode, 2);
  assert.match(stderr, /otp-cross.json:3: error: .*cannot hold -noinput/);
});

test.run();
