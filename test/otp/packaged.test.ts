import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { packageOf, recordPackagedSource } from '../../src/otp/packaged.js';
import { digestOf } from '../../src/system/files/digest.js';
import { scratch } from '../support/cli.js';

test("a package's emulator serves only a tree whose emulator has the very same sources", () => {
  const files = { 'erts/emulator/beam/bif.c': 'c', 'lib/compiler/src/genop.tab': 'ops', 'lib/ssl/src/ssl.erl': 'erl' };
  const root = scratch(files);
  const versionFor = (edits) => {
    const sources = Object.entries({ ...files, ...edits }).map(([path, text]) => [path, digestOf(text)]);
    return packageOf(root, new Map(sources))?.version;
  };
  assert.is(versionFor({}), undefined);
  recordPackagedSource(root, 'forky', '1:29.1-1');
  assert.is(versionFor({ 'lib/ssl/src/ssl.erl': 'edited' }), '1:29.1-1');
  for (const path of ['erts/emulator/beam/bif.c', 'erts/emulator/beam/new.c', 'lib/compiler/src/genop.tab']) {
    assert.is(versionFor({ [path]: 'edited' }), undefined, path);
  }
});

test.run();
