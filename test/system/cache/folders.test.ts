import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { digestOfFolder } from '../../../src/system/cache/folders.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

const changes = {
  'rewritten in place': (at) => writeFileSync(at('a/b/one.h'), '2'),
  'rewritten behind a link': (_at, outside) => writeFileSync(outside, '2'),
  added: (at) => writeFileSync(at('a/b/two.h'), ''),
  'added to an empty folder': (at) => writeFileSync(at('empty/two.h'), ''),
  removed: (at) => rmSync(at('a/b/one.h')),
  replaced: (at, outside) => {
    writeFileSync(`${outside}.new`, '2');
    renameSync(`${outside}.new`, at('a/b/one.h'));
  },
};

for (const [name, change] of Object.entries(changes)) {
  test(`a remembered folder's digest follows a file that is ${name}`, async () => {
    const [folder, outside] = [scratch({ 'a/b/one.h': '1' }), join(scratch({ 'linked.h': '1' }), 'linked.h')];
    const at = (path) => join(folder, path);
    mkdirSync(at('empty'));
    symlinkSync(outside, at('a/link.h'));
    await sleep(50);
    const before = digestOfFolder(folder, quietContext());
    assert.is(digestOfFolder(folder, quietContext()), before);
    change(at, outside);
    const after = digestOfFolder(folder, quietContext({ dryRun: true }));
    assert.is(digestOfFolder(folder, quietContext()), after);
    assert.is.not(after, before);
    assert.is(digestOfFolder(folder, quietContext({ cache: false })), after);
  });
}

test.run();
