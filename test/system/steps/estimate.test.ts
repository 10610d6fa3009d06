import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { gaugesOf } from '../../../src/build/tracking/gauges.js';
import { estimator } from '../../../src/system/steps/estimate.js';
import { runSteps } from '../../../src/system/steps/run.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

/** What is said at the last of the readings, each a time and a share. */
function saidAfter(readings) {
  let done = 0;
  const estimate = estimator(() => done);
  return readings
    .map(([time, share]) => {
      done = share;
      return estimate(time);
    })
    .at(-1);
}

// biome-ignore format: one case a line
test("the time left follows this run's recent pace, and is not told without one", () => {
  assert.is(saidAfter([[2, 0], [4, 0.1]]), '10%');
  assert.is(saidAfter([[2, 0], [22, 0.1]]), '10%, about 3 min left');
  assert.is(saidAfter([[2, 0.5], [62, 0.5]]), '50%');
  // The first half came from the cache.
  assert.is(saidAfter([[2, 0], [4, 0.5], [104, 0.625]]), '62%, about 5 min left');
  assert.is(saidAfter([[2, 0], [22, 1]]), '');
});

test('a gauge weighs the sources that have their outputs, for its own target', () => {
  const root = scratch({
    'erts/emulator/beam/small.c': 'x',
    'erts/emulator/beam/large.c': 'xxx',
    'erts/emulator/obj/ppc/opt/emu/large.o': '',
    'erts/emulator/obj/other/opt/emu/small.o': '',
    'lib/a/src/one.erl': 'x',
    'lib/a/src/deep/two.erl': 'x',
    'lib/a/ebin/two.beam': '',
    'lib/b/src/three.erl': 'x',
    'lib/b/SKIP': 'not wanted',
  });
  const { emulator, applications } = gaugesOf({ root }, 'ppc', true);
  assert.equal([emulator(), applications()], [0.75, 0.5]);
});

test('a long step says how far it is, or else what it took last time', async () => {
  const work = [{ file: 'sleep', args: ['12.5'] }];
  const lines = [];
  const context = quietContext({}, lines);
  const gauged = { id: 'gauged', title: 'Gauged', work, gauge: () => 0.25 };
  // A step of the same title ends meanwhile, and stands for that of an earlier command.
  const earlier = { id: 'earlier', title: 'Plain', needs: [], work: [{ file: 'sleep', args: ['10'] }] };
  await runSteps([gauged, earlier, { id: 'plain', title: 'Plain', needs: [], work }], scratch(), context);
  assert.match(lines.join('\n'), /^Gauged: 25% \(1\d s\)$/m);
  assert.match(lines.join('\n'), /^Plain: last time 1\d s \(1\d s\)$/m);
});

test.run();
