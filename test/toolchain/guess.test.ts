import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readTree } from '../../src/otp/tree.js';
import { cachedGuess } from '../../src/toolchain/guess-cached.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { bareTree } from '../support/mini-otp.js';

test('config.guess is run again only when it, or the compiler that it asks, is another', async () => {
  const [tree, runs, { PATH }] = [readTree(bareTree()), join(scratch(), 'runs'), process.env];
  const answer = (triplet) =>
    writeFileSync(join(tree.autoconfFolder, 'config.guess'), `#!/bin/sh\nprintf x >>${runs}\necho ${triplet}\n`);
  const guess = async () => [await cachedGuess(tree, quietContext()), readFileSync(runs, 'utf8').length];
  answer('x86_64-pc-linux-gnu');
  assert.equal(await guess(), ['x86_64-pc-linux-gnu', 1]);
  assert.equal(await guess(), ['x86_64-pc-linux-gnu', 1]);
  answer('x86_64-pc-linux-musl');
  assert.equal(await guess(), ['x86_64-pc-linux-musl', 2]);
  process.env.PATH = `${scratch({ cc: '#!/bin/sh\n' })}:${PATH}`;
  const withOtherCompiler = await guess();
  process.env.PATH = PATH;
  assert.equal(withOtherCompiler, ['x86_64-pc-linux-musl', 3]);
});

test.run();
