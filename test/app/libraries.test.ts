import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildLibraries } from '../../src/app/native/libraries.js';
import { ownSuite } from '../../src/system/debian/repositories.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { edit } from '../support/mini-otp.js';
import { createRepository } from '../system/debian/repository.js';

const repository = createRepository();
repository.addSource(ownSuite(), 'answer', '1.0', {
  configure: '#!/bin/sh\n',
  'answer.c': 'int ANSWER;\n',
  Makefile: [
    'libanswer.a: answer.o\n\t$(AR) r $@ $<',
    'install:\n\tmkdir -p $(DESTDIR)/usr/lib && cp libanswer.a $(DESTDIR)/usr/lib\n',
  ].join('\n'),
});
repository.publish();

test('a library is built again for a changed compiler and under --no-cache, and not otherwise', async () => {
  const cc = join(scratch({ cc: '#!/bin/sh\nexec gcc -DANSWER=first "$@"\n' }), 'cc');
  const conf = { variables: { CC: cc }, lines: {}, exports: {}, args: [] };
  const build = async (options?) => {
    const lines = [];
    const [{ root }] = await buildLibraries(['answer'], conf, quietContext(options, lines));
    const symbol = execaSync('nm', ['-j', join(root, 'usr/lib/libanswer.a')]).stdout.match(/first|second/)?.[0];
    return [symbol, lines.some((line) => line.startsWith('Building answer'))];
  };
  assert.equal(await build(), ['first', true]);
  assert.equal(await build(), ['first', false]);
  assert.equal(await build({ cache: false }), ['first', true]);
  edit(cc, 'first', 'second');
  assert.equal(await build(), ['second', true]);
});

test.run();
