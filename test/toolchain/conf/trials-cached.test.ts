import { mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cachingTrials } from '../../../src/toolchain/trials-cached.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { head, load, withEnvironment } from './support.js';

/** Whether a check that found `diagnostics` is repeated after `change`, which gets a folder of PATH and one of headers. */
function isRepeatedAfter(change, diagnostics = []) {
  const [programs, headers] = [scratch({ shim: '#!/bin/sh\n' }), scratch({ 'board.h': '' })];
  // A change within one tick of the clock could leave a folder's stamp as it was.
  for (const folder of [programs, headers]) utimesSync(folder, 0, 0);
  return withEnvironment({ PATH: `${programs}:${process.env.PATH}` }, async () => {
    const { conf } = await load(`${head}CFLAGS='-O2 -I${headers}'\n`);
    let runs = 0;
    const trials = async () => {
      runs += 1;
      return diagnostics;
    };
    await cachingTrials(conf, undefined, quietContext(), trials);
    change(programs, headers);
    await cachingTrials(conf, undefined, quietContext(), trials);
    return runs === 2;
  });
}

test('a check is kept when nothing changes, or a lock comes and goes in a folder of PATH', async () => {
  assert.is(await isRepeatedAfter(() => {}), false);
  const lock = (programs) => {
    writeFileSync(join(programs, '.lock'), '');
    rmSync(join(programs, '.lock'));
  };
  assert.is(await isRepeatedAfter(lock), false);
});

const changes = {
  'a new program': (programs) => writeFileSync(join(programs, 'qemu-ppc'), ''),
  'a removed program': (programs) => rmSync(join(programs, 'shim')),
  'a replaced program': (programs) => {
    writeFileSync(join(programs, 'new'), '#!/bin/sh\n');
    renameSync(join(programs, 'new'), join(programs, 'shim'));
  },
  'new headers': (_, headers) => mkdirSync(join(headers, 'openssl')),
};
for (const [name, change] of Object.entries(changes)) {
  test(`a check is repeated after ${name}`, async () => assert.ok(await isRepeatedAfter(change)));
}

test('a check that found an error is repeated', async () => {
  assert.ok(await isRepeatedAfter(() => {}, [{ severity: 'error' }]));
});

test.run();
