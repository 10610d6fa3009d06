import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fitRows, rowsOf } from '../../src/system/report/screen.js';
import { cli, projectRoot, scratch } from '../support/cli.js';

const shell = (script) => execa('bash', ['-c', script, join(projectRoot, 'build')], { reject: false });

test('a full standard output is a failure with a cause, and a closed pipe is no failure', async () => {
  for (const args of ['targets', 'targets --json', '--help']) {
    const { exitCode, stderr } = await shell(`"$0" ${args} >/dev/full`);
    assert.is(exitCode, 1);
    assert.match(stderr, /^error: cannot write to standard output: ENOSPC.*\n {2}fix: .*$/);
  }
  const closed = await shell('exec 3> >(:); wait $!; "$0" targets >&3');
  assert.equal([closed.exitCode, closed.stderr], [0, '']);
  assert.is((await shell('"$0" no-such-command 2>/dev/full')).exitCode, 2);
});

test('any text is cut to its rows, and keeps its start', () => {
  const line = fc.nat(3000).map((length) => 'x'.repeat(length));
  const property = fc.property(fc.array(line, { size: 'large' }), fc.constantFrom(4, 10, 40), (lines, rows) => {
    const fitted = fitRows(['cause', ...lines].join('\n'), rows);
    assert.ok(rowsOf(fitted) <= rows && fitted.startsWith('cause'));
  });
  fc.assert(property, { seed: 1 });
});

test("a build tool's error of 25 lines is whole", () => {
  const text = Array.from({ length: 28 }, (_, index) => `  | ${index} ${'x'.repeat(100)}`).join('\n');
  assert.is(fitRows(text), text);
});

test('no error is longer than a screen, and a conf past its limits is refused', async () => {
  const settings = (length) => Array.from({ length }, (_, index) => `erl_xcomp_k${index}=1`);
  const cwd = scratch({
    'many.conf': settings(500).join('\n'),
    'lines.conf': 'nothing\n'.repeat(100_000),
    'assignments.conf': settings(40_000).join(' '),
  });
  for (const [args, message] of [
    [['check', '--xcomp-conf=many.conf'], /and \d+ more, which --json lists/],
    [['check', '--xcomp-conf=lines.conf'], /more than 10000 lines of code/],
    [['check', '--xcomp-conf=assignments.conf'], /more than 5000 assignments/],
    [['sysroot', '--target', 'x\n'.repeat(20_000)], /fix:/],
    [['targets', `--${'x'.repeat(50_000)}`], /unknown option/],
  ]) {
    const { exitCode, stderr } = await cli(args, { cwd });
    assert.equal([exitCode, rowsOf(stderr) <= 52], [2, true]);
    assert.match(stderr, message);
  }
});

test.run();
