import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { scratch } from '../../support/cli.js';
import { edit, inTree, miniTree, powerpc } from '../../support/mini-otp.js';

async function temporaryFolderOfConfigure(TMPDIR) {
  const root = miniTree();
  edit(join(root, 'configure'), 'sh make/gate.sh configure', 'test -w "$TMPDIR" && printf %s "$TMPDIR" >seen');
  await inTree(root, ['configure', ...powerpc, '--no-cache'], { env: { TMPDIR } });
  return readFileSync(join(root, 'seen'), 'utf8');
}

(existsSync('/dev/shm') ? test : test.skip)("configure's temporary files are in memory, and are removed", async () => {
  const folder = await temporaryFolderOfConfigure(undefined);
  assert.is(dirname(folder), '/dev/shm');
  assert.not.ok(existsSync(folder));
});

test("the user's TMPDIR is kept to", async () => {
  const own = scratch();
  assert.is(await temporaryFolderOfConfigure(own), own);
});

test.run();
