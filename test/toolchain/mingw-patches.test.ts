import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { prerequisites, requireSupportedRelease } from '../../src/platforms/windows/mingw/setup.js';
import { mingwPatches } from '../../src/toolchain/workarounds/mingw.js';
import { patchTree } from '../../src/toolchain/workarounds/patch.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

/** A tree that holds just what `fixes` look for, after a byte that is not UTF-8. No release has its number. */
function unfixedTree(fixes = mingwPatches) {
  const files = Object.fromEntries(prerequisites.map(([file]) => [file, '#!\xe5\n']));
  for (const { file, find, fault = '' } of fixes) {
    for (const text of [find, fault]) {
      if (!files[file]?.includes(text)) files[file] = `${files[file] ?? '#!\xe5\n'}${text}\n`;
    }
  }
  const root = scratch(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text, 'latin1')])),
  );
  const contents = () => fixes.map(({ file }) => readFileSync(join(root, file), 'latin1'));
  return { tree: { root, major: 99, version: '99.0' }, contents };
}

async function fix(tree, options = {}) {
  const lines = [];
  await patchTree(tree, quietContext({ ...options, onCommand: (line) => lines.push(line) }, lines), 'mingw');
  return lines;
}

const named = (lead, fixes = mingwPatches) =>
  fixes.map(({ file, reason }) => `${lead} mending ${file}, because ${reason}`);
const fixOf = (name) => mingwPatches.find(({ file }) => file.endsWith(name));

test('the fixes are named, applied once, and survive a second run', async () => {
  const { tree, contents } = unfixedTree();
  const before = contents();
  requireSupportedRelease(tree);
  assert.equal(await fix(tree, { dryRun: true }), ['# Patch OTP 99.0', ...named('#  ')]);
  assert.equal(contents(), before);
  assert.equal(await fix(tree), named('OTP 99.0:'));
  const fixed = contents();
  requireSupportedRelease(tree);
  assert.equal(await fix(tree), []);
  assert.equal(contents(), fixed);
  assert.ok(fixed.every((text, index) => text.startsWith('#!\xe5') && text !== before[index]));
  assert.ok(statSync(join(tree.root, 'erts/configure')).mode & 0o100);
});

test('a fix is left out where the file or the fault is absent, even if its anchor is there', async () => {
  const [wanted, mended, anchored] = ['dosmap.c', 'erl_drv_nif.h', 'prim_socket_nif.c'].map(fixOf);
  const { tree, contents } = unfixedTree([wanted, mended, anchored]);
  const others = ['#if defined(__has_attribute) && !defined(__WIN32__)\n', anchored.find];
  writeFileSync(join(tree.root, mended.file), others[0]);
  writeFileSync(join(tree.root, anchored.file), others[1]);
  assert.equal(await fix(tree), named('OTP 99.0:', [wanted]));
  assert.equal(contents().slice(1), others);
});

test('a fault that a file repeats is fixed in each place', async () => {
  const repeated = fixOf('instr_bs.cpp');
  const { tree, contents } = unfixedTree([repeated]);
  writeFileSync(join(tree.root, repeated.file), `${repeated.find};\n`.repeat(3));
  await fix(tree);
  assert.equal(contents(), [`${repeated.replace};\n`.repeat(3)]);
});

test('a fault whose fix fits nowhere, or twice, is refused before the build, with nothing changed', async () => {
  const { file, find, fault } = fixOf('prim_socket_nif.c');
  for (const text of [fault, `${fault}\n${find}\n${find}`]) {
    const { tree, contents } = unfixedTree();
    writeFileSync(join(tree.root, file), text);
    const before = contents();
    assert.throws(() => requireSupportedRelease(tree), /not fit OTP 99.0 .*mswsock/);
    assert.match(await fix(tree).catch(String), /not fit OTP 99.0 .*mswsock/);
    assert.equal(contents(), before);
  }
});

test('a tree that lacks a prerequisite is refused, with the name of the file', () => {
  for (const [file] of prerequisites) {
    const { tree } = unfixedTree();
    rmSync(join(tree.root, file));
    const message = `OTP 99.0 cannot be built for Windows with MinGW: it lacks ${file}`;
    assert.throws(
      () => requireSupportedRelease(tree),
      (error) => error.message.startsWith(message),
    );
  }
});

test.run();
