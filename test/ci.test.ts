import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { projectRoot, scratch } from './support/cli.js';

const scripts = ['test', 'run lint', 'run floors', 'run typecheck', 'run test:real'];

/** Runs .ci/run with an npm that prints its arguments, and fails for `failing`. */
function runCi(failing) {
  const folder = scratch({ npm: '#!/bin/sh\necho "$*"\n[ "$*" != "$FAILING" ]\n' });
  chmodSync(join(folder, 'npm'), 0o755);
  const env = { PATH: `${folder}:${process.env.PATH}`, FAILING: failing };
  return execa(join(projectRoot, '.ci/run'), { env, reject: false });
}

test('.ci/run runs every check, and fails if any one does', async () => {
  const { exitCode, stdout } = await runCi('');
  assert.equal([exitCode, stdout.split('\n')], [0, scripts]);
  for (const script of scripts) assert.is((await runCi(script)).exitCode, 1, script);
});

test.run();
