import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { measure } from '../../scripts/benchmark/measure.mjs';
import { inTurns } from '../../scripts/benchmark/turns.mjs';
import { scratch } from '../support/cli.js';

function shell(cwd, name, scripts) {
  const commands = scripts.map((script) => ['-c', script]);
  return { share: 1, run: (lane) => measure({ program: 'sh', commands, cwd, log: join(cwd, `${name}.log`) }, lane) };
}

// A grandchild writes, so stopping only the program that was started would not do.
const writing = (letter) => `(for i in $(seq 40); do printf ${letter} >>marks; sleep 0.01; done); :`;

test('programs that take turns never run together, and each is timed for its own turns', async () => {
  const cwd = scratch();
  const started = performance.now();
  const runs = ['a', 'b'].map((letter) => shell(cwd, letter, [writing(letter), writing(letter)]));
  const [a, b] = await inTurns(runs, 250);
  const seconds = (performance.now() - started) / 1000;

  const marks = readFileSync(join(cwd, 'marks'), 'utf8');
  assert.is([...marks].sort().join(''), 'a'.repeat(80) + 'b'.repeat(80));
  const stretches = marks.match(/a+|b+/g).length;
  assert.ok(stretches > 2 && stretches <= seconds / 0.25 + 4, marks);
  assert.ok(a.seconds + b.seconds <= seconds, `${a.seconds} + ${b.seconds} of ${seconds}`);
  assert.ok(Math.min(a.seconds, b.seconds) > 0.5);
});

test('a program that fails leaves no other stopped', async () => {
  const cwd = scratch();
  const runs = [shell(cwd, 'a', ['exit 3']), shell(cwd, 'b', ['sleep 0.2; : >ended'])];
  const failure = await inTurns(runs, 50).catch((error) => error);
  assert.is(failure.exitCode, 3);
  assert.ok(existsSync(join(cwd, 'ended')));
});

test.run();
