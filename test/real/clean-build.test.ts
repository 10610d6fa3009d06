import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeAtomically } from '../../src/system/files/atomic.js';
import { snapshot } from '../platforms/linux/release.js';
import { scratch } from '../support/cli.js';
import { edit, inTree, miniTree, powerpc } from '../support/mini-otp.js';

const compiler = join(scratch({ cc: '#!/bin/sh\nexec powerpc-linux-gnu-gcc "$@"\n' }), 'cc');
const conf = [...powerpc, `CC=${compiler}`, 'CFLAGS=-O1', 'LDFLAGS=-s'];
const change = (path, from, to) => (root) => edit(join(root, path), from, to);

/** A miniature tree with a grammar, a compiler application, and beams that do not name their folder. */
function newTree() {
  const root = miniTree();
  edit(join(root, 'make/application.mk'), 'erlc -W', 'erlc +deterministic -W');
  appendFileSync(
    join(root, 'make/application.mk'),
    '\nall: $(patsubst %.yrl,../ebin/%.beam,$(wildcard *.yrl))\n%.erl: %.yrl\n\terlc +deterministic $<\n',
  );
  writeFileSync(
    join(root, 'lib/mnesia/src/grammar.yrl'),
    'Nonterminals top.\nTerminals word.\nRootsymbol top.\ntop -> word : first.\n',
  );
  edit(join(root, 'Makefile.in'), 'APPLICATIONS = kernel', 'APPLICATIONS = compiler kernel');
  writeAtomically(join(root, 'lib/compiler/Makefile'), 'opt:\n\t$(MAKE) -C src -f ../../../make/application.mk\n');
  writeAtomically(join(root, 'lib/compiler/src/pass.erl'), '-module(pass).\n-export([run/0]).\nrun() -> first.\n');
  return root;
}

async function released(root, ...flags) {
  const dir = join(scratch(), 'release');
  await inTree(root, ['all', '-a', dir, ...conf, ...flags]);
  return snapshot(dir);
}

const [kept, made] = [newTree(), []];
let before = [];
test.before(async () => {
  before = await released(kept);
});

for (const [kind, inSource, elsewhere] of [
  ['header', change('lib/mnesia/include/size.hrl', '1', '2')],
  ['parse transform', change('lib/mnesia/src/a_transform.erl', 'first', 'second')],
  ['grammar', change('lib/mnesia/src/grammar.yrl', 'first', 'second')],
  ['makefile', change('make/application.mk', '-W -I', '-W +no_line_info -I')],
  ["compiler's source", change('lib/compiler/src/pass.erl', 'first', 'second')],
  ['conf', () => {}, () => conf.push('CPPFLAGS=-DBOARD=7')],
  ['C compiler', () => {}, () => edit(compiler, '"$@"', '"$@" -Os -fstack-protector-all')],
]) {
  test(`after a change to a ${kind}, the release is that of a clean build with no cache`, async () => {
    made.push(inSource);
    inSource(kept);
    elsewhere?.();
    const clean = newTree();
    for (const apply of made) apply(clean);
    const [after, expected] = await Promise.all([released(kept), released(clean, '--no-cache')]);
    assert.equal(after, expected);
    assert.not.equal(after, before);
    before = after;
  });
}

test.run();
