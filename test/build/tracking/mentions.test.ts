import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cFilesNamedIn } from '../../../src/build/tracking/mentions.js';

test('a makefile names a C file anywhere, and code only as an include does', () => {
  assert.equal(cFilesNamedIn('a.o: $(DIR)/stdio.c b.cpp c.conf\n\tcp beam/md5.c .\nlast.c', true), [
    'stdio.c',
    'md5.c',
    'last.c',
  ]);
  assert.equal(cFilesNamedIn('/* see io.c */\n#include "sys/poll.c"\n#include <b.c>\n#include "b.cpp"', false), [
    'poll.c',
    'b.c',
  ]);
});

test('an included file is found whatever stands around it', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'ac_./"<> \n\\') });
  const name = fc.stringMatching(/^\w{1,8}\.c$/);
  const property = fc.property(noise, name, noise, fc.boolean(), (before, file, after, isMakefile) =>
    cFilesNamedIn(`${before}"${file}"${after}`, isMakefile).includes(file),
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.run();
