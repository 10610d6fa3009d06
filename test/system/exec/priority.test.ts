import { getPriority } from 'node:os';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { run } from '../../../src/system/exec/process.js';
import { scratch } from '../../support/cli.js';

const script = `
(cd erts-like; until [ "$(nice)" -gt "$1" ]; do sleep 0.1; done; echo "beside $(nice)"; touch ../lowered) &
(cd erts/sub; until [ -f ../../lowered ]; do sleep 0.1; done; echo "inside $(nice)")
echo "top $(nice)"`;

test('the work beside the slowest folder yields to it, and nothing else does', async () => {
  const [cwd, own] = [scratch({ 'erts/sub/file': '', 'erts-like/file': '' }), getPriority()];
  const options = { cwd, slowestFolder: join(cwd, 'erts'), timeout: 30_000 };
  const printed = await run('sh', ['-c', script, 'sh', String(own)], options);
  assert.is(printed, `beside ${Math.min(19, own + 10)}\ninside ${own}\ntop ${own}\n`);
  assert.is(getPriority(), own);
});

test.run();
