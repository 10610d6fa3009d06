import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cli, scratch } from '../../support/cli.js';
import { edit, emulatorSays, inTree, miniTree, moduleSays, powerpc, stopAtGate } from '../../support/mini-otp.js';

async function stepsOf(root, ...args) {
  return JSON.parse((await inTree(root, [...args, '--json'])).stdout).steps.map(({ id }) => id);
}

// Restored from the cache, so what is known of its modules has come that way too.
const root = miniTree();
test.before(async () => {
  await stepsOf(miniTree(), 'all', '-a', ...powerpc);
  await stepsOf(root, 'setup', '-a', ...powerpc);
});

test('the release of an unchanged tree comes from the cache, and that of an edited one does not', async () => {
  const release = async () => {
    const dir = join(scratch(), 'release');
    const { stderr } = await inTree(root, ['release', '-a', dir]);
    return [
      stderr.includes('Release, from the cache'),
      readFileSync(join(dir, 'lib/kernel-1/ebin/core.beam'), 'latin1'),
    ];
  };
  const [cached, beam] = await release();
  assert.ok(cached);
  writeFileSync(join(root, 'lib/kernel/ebin/core.beam'), `${beam}by hand`, 'latin1');
  assert.equal(await release(), [false, `${beam}by hand`]);
});

test('an edited module makes only its application, also one that the bootstrap has', async () => {
  edit(join(root, 'lib/mnesia/src/table.erl'), '{table,', '{chair,');
  edit(join(root, 'lib/kernel/src/core.erl'), '-> core', '-> kernel');
  assert.equal(await stepsOf(root, 'boot', '-a'), ['application-kernel', 'application-mnesia']);
  assert.is(moduleSays(root), '{chair,1,[first]}');
});

test('an edited parse transform reaches the modules that use it', async () => {
  edit(join(root, 'lib/mnesia/src/a_transform.erl'), 'first', 'second');
  assert.ok((await stepsOf(root, 'boot', '-a')).includes('applications'));
  assert.is(moduleSays(root), '{chair,1,[second]}');
});

const [word, main] = ['word.c', 'main.c'].map((name) => join(root, 'erts/emulator', name));

test("an edited C file reaches an application's copy of it", async () => {
  const makefile = join(root, 'lib/mnesia/Makefile');
  const rule = 'opt: copied.c\ncopied.c: ../../erts/emulator/word.c\n\tcp $< $@\n';
  appendFileSync(makefile, rule);
  await stepsOf(root, 'boot', '-a');
  appendFileSync(word, '/* for both */\n');
  await stepsOf(root, 'boot', '-a');
  assert.match(readFileSync(join(root, 'lib/mnesia/copied.c'), 'utf8'), 'for both');
  edit(makefile, rule, '# password.c is another file.\n');
  await stepsOf(root, 'boot', '-a');
});

test('what is edited while the emulator is linked again is built by the next boot, in erts or outside it', async () => {
  const whileLinking = async (file, from, to) => {
    appendFileSync(word, '\n');
    const { child, gateFile } = await stopAtGate(root, 'link-powerpc-unknown-linux-gnu', ['boot', '-a', '--json']);
    edit(file, from, to);
    rmSync(gateFile);
    const { stdout, stderr } = await child;
    assert.equal(
      JSON.parse(stdout).steps.map(({ id }) => id),
      ['emulator'],
    );
    return stderr;
  };
  await whileLinking(join(root, 'lib/mnesia/src/table.erl'), '{chair,', '{bench,');
  assert.equal(await stepsOf(root, 'boot', '-a'), ['application-mnesia']);
  assert.is(moduleSays(root), '{bench,1,[second]}');
  edit(join(root, 'lib/mnesia/src/table.erl'), '{bench,', '{chair,');
  await stepsOf(root, 'boot', '-a');

  assert.match(await whileLinking(word, 'world', 'planet'), 'word.c changed while boot ran');
  await stepsOf(root, 'boot', '-a');
  assert.match(emulatorSays(root), 'hello planet');
});

test('an edited C file makes only the emulator, unless another file includes it', async () => {
  for (const [from, to] of [
    ['planet', 'globe'],
    ['globe', 'earth'],
  ]) {
    edit(word, from, to);
    assert.equal(await stepsOf(root, 'boot', '-a'), ['emulator']);
    assert.match(emulatorSays(root), `hello ${to}`);
  }

  edit(main, 'const char *word(void);', '#define word own_word\n#include "word.c"');
  await stepsOf(root, 'boot', '-a');
  edit(word, 'earth', 'moon');
  assert.not.ok((await stepsOf(root, 'boot', '-a')).includes('configure-bootstrap'));
  assert.match(emulatorSays(root), 'hello moon');
});

test('a module that does not compile costs no more than a repair, also when the edit is taken back', async () => {
  const file = join(root, 'lib/mnesia/src/table.erl');
  for (const word of ['chair', 'stool']) {
    edit(file, '{chair,', '{{chair,');
    assert.is((await cli(['boot', '-a'], { cwd: root })).exitCode, 1);
    edit(file, '{{chair,', `{${word},`);
    assert.equal(await stepsOf(root, 'boot', '-a'), ['application-mnesia']);
    assert.is(moduleSays(root), `{${word},1,[second]}`);
  }
  assert.equal(await stepsOf(root, 'boot', '-a'), []);
});

test("an erlc call that we could not follow rules out repairs, unless it was the bootstrap's", async () => {
  const stepsAfterEdit = async (goal) => {
    const tree = miniTree();
    edit(join(tree, 'Makefile.in'), goal, `${goal}\tERL_FLAGS=+S1 erlc -M lib/kernel/src/core.erl\n`);
    await stepsOf(tree, 'setup', '-a', ...powerpc);
    edit(join(tree, 'lib/mnesia/src/table.erl'), '{table,', '{chair,');
    return stepsOf(tree, 'boot', '-a');
  };
  assert.equal(await stepsAfterEdit('bootstrap: depend emulator\n'), ['application-mnesia']);
  assert.ok((await stepsAfterEdit('\nlibs:\n')).includes('applications'));
});

test.run();
