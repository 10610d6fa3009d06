import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { contextOf } from '../../../src/commands/resolve/context.js';
import { explainFailure } from '../../../src/diagnose/explain.js';
import { formatCommand } from '../../../src/system/exec/command.js';
import { attempt } from '../../../src/system/exec/process.js';
import { runSteps } from '../../../src/system/steps/run.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

const quiet = { onMessage: () => {} };
const shell = (script, cwd) => ({ file: 'sh', args: ['-c', script], cwd });

test('a printed command gives sh the same arguments and environment', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a =\'"\\$`;&|*?~#!(){}\n\té') });
  const property = fc.property(fc.array(text), text, (words, value) => {
    const command = { file: 'sh', args: ['-c', 'printf "%s\\0" "$V" "$@"', 'sh', ...words], env: { V: value } };
    const { stdout } = execaSync('sh', ['-c', formatCommand(command)]);
    assert.equal(stdout.split('\0').slice(0, -1), [value, ...words]);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a timeout ends children that hold the output open', async () => {
  const outcome = await attempt('sh', ['-c', 'sleep 600 & wait'], { timeout: 200 });
  assert.is(outcome.timedOut, true);
});

test('a missing program is an outcome, not a crash', async () => {
  assert.is((await attempt('no-such-program-here', [])).exitCode, 127);
});

test('steps run in order, each with its log', async () => {
  const folder = scratch();
  const steps = ['one', 'two'].map((id) => ({ id, title: id, work: [shell(`echo ${id} | tee -a order`, folder)] }));
  await runSteps(steps, folder, contextOf(quiet));
  assert.is(readFileSync(join(folder, 'order'), 'utf8'), 'one\ntwo\n');
  assert.match(readFileSync(join(folder, 'two.log'), 'utf8'), /^two$/m);
});

test('a failure names its step, lines and log, and stops the other steps', async () => {
  const folder = scratch();
  const steps = [
    { id: 'slow', title: 'Slow', work: [shell('sleep 600')] },
    { id: 'bad', title: 'Bad', needs: [], work: [shell('echo "x.c:1: error: $((6*7))"; exit 3')] },
    { id: 'after', title: 'After', work: [shell('true')] },
  ];
  const lines = [];
  const error = await runSteps(steps, folder, quietContext({}, lines), explainFailure).catch((thrown) => thrown);
  assert.is(error.exitCode, 1);
  assert.match(error.message, /^Bad failed[\s\S]*error: 42\n {2}command: .*exit 3.*\n.*bad\.log/);
  assert.equal(lines, ['Slow ...', 'Bad ...']);
});

test('a step whose program is killed names the signal', async () => {
  const steps = [{ id: 'lost', title: 'Lost', work: [shell('echo so far; kill -s KILL $$')] }];
  const error = await runSteps(steps, scratch(), quietContext(), explainFailure).catch((thrown) => thrown);
  assert.match(error.message, /^Lost failed: sh was ended by SIGKILL\n.*so far/);
});

test.run();
