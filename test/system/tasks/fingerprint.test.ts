import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { digestOf } from '../../../src/system/files/digest.js';
import { changesBetween, describeChanges, fingerprint, keyOf } from '../../../src/system/tasks/fingerprint.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

const digestOfFolder = (folder, context) => keyOf(fingerprint({ all: { folder } }, context));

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
    const after = digestOfFolder(folder, quietContext());
    assert.is(digestOfFolder(folder, quietContext()), after);
    assert.is.not(after, before);
    assert.is(digestOfFolder(folder, quietContext({ cache: false })), after);
  });
}

test('a folder has the same fingerprint in any place', () => {
  const [one, other] = [scratch({ 'a/b': '1' }), scratch({ 'a/b': '1' })];
  assert.is(digestOfFolder(one, quietContext()), digestOfFolder(other, quietContext()));
});

test('a change is named by its file, tool or variable', () => {
  const folder = scratch({ 'a.c': '1', 'b.c': '1', 'c.c': '1', 'bin/cc': '#!/bin/sh\n' });
  const take = (CFLAGS, recipe) => {
    const inputs = {
      'the sources': { folder, files: ['a.c', 'b.c', 'c.c'] },
      'the tools': { tools: ['cc', 'absent'], path: join(folder, 'bin') },
      'the environment': { variables: { CFLAGS, LANG: 'C' } },
      'the recipe': { value: recipe },
    };
    return fingerprint(inputs, quietContext());
  };
  const before = take(undefined, 1);
  assert.is(changesBetween(before, take(undefined, 1)).size, 0);
  for (const name of ['b.c', 'c.c', 'bin/cc']) writeFileSync(join(folder, name), '#!/bin/sh\n# 2\n');
  assert.is(
    describeChanges(changesBetween(before, take('-O2', 2))),
    'the sources (b.c and 1 more), the tools (cc), the environment (CFLAGS), the recipe',
  );
});

test('a secret has no digest that is quick to guess', () => {
  const variables = { RELEASE_COOKIE: 'x', URL: 'pg://u:x@h', PLAIN: 'x' };
  const { all } = fingerprint({ all: { variables } }, quietContext());
  assert.equal(
    Object.keys(all).filter((name) => all[name] === digestOf(variables[name])),
    ['PLAIN'],
  );
});

test.run();
