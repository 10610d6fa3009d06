import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { sourceFixes, supportedReleases } from '../../../src/platforms/windows/mingw/fixes.js';
import { fixesFor, fixSources, requireSupportedRelease } from '../../../src/platforms/windows/mingw/patch.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

/** A tree that holds just what the fixes look for, after a byte that is not UTF-8. */
function unfixedTree(major) {
  const files = {};
  for (const { file, find } of fixesFor({ major })) files[file] = `${files[file] ?? '#!\xe5\n'}${find}\n`;
  const root = scratch(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text, 'latin1')])),
  );
  const contents = () => Object.keys(files).map((name) => readFileSync(join(root, name), 'latin1'));
  return { tree: { root, major, version: `${major}.0` }, contents };
}

function fix(tree, options = {}) {
  const lines = [];
  fixSources(tree, quietContext(options, lines));
  return lines;
}

for (const major of supportedReleases) {
  test(`the fixes for OTP ${major} are named, applied once, and survive a second run`, () => {
    const { tree, contents } = unfixedTree(major);
    const named = (state) => fixesFor(tree).map(({ file, reason }) => `${state} ${file}: ${reason}`);
    const before = contents();
    assert.equal(fix(tree, { dryRun: true }), named('Would fix'));
    assert.equal(contents(), before);
    assert.equal(fix(tree), named('Fixed'));
    const fixed = contents();
    assert.equal(fix(tree), named('Already fixed'));
    assert.equal(contents(), fixed);
    assert.ok(fixed.every((text, index) => text.startsWith('#!\xe5') && text !== before[index]));
    assert.ok(statSync(join(tree.root, 'erts/configure')).mode & 0o100);
  });
}

test('a fix that fits nowhere, or twice, is refused with nothing changed', () => {
  const { file, find } = fixesFor({ major: 25 }).at(-1);
  for (const text of ['something else', `${find}\n${find}`]) {
    const { tree, contents } = unfixedTree(25);
    writeFileSync(join(tree.root, file), text);
    const before = contents();
    assert.throws(() => fix(tree), /does not fit OTP 25.0/);
    assert.equal(contents(), before);
  }
});

test('other releases are refused', () => {
  assert.throws(() => requireSupportedRelease({ major: 24, version: '24.3' }), /OTP 24.3 cannot be built for Windows/);
});

test('each fix is for a release that is supported', () => {
  const used = new Set(supportedReleases.flatMap((major) => fixesFor({ major })));
  assert.equal(
    sourceFixes.filter((each) => !used.has(each)),
    [],
  );
});

test.run();
