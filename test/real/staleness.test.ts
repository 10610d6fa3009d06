import { appendFileSync, chmodSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeAtomically } from '../../src/system/files/atomic.js';
import { walk } from '../../src/system/files/walk.js';
import { scratch } from '../support/cli.js';
import { edit, emulatorSays, inTree, miniTree, moduleSays, powerpc } from '../support/mini-otp.js';

const sdk = scratch({ cc: '#!/bin/sh\nexec powerpc-linux-gnu-gcc "$@"\n', 'usr/include/board.h': '#define BOARD 1\n' });
const conf = [...powerpc, `CC=${sdk}/cc`, `erl_xcomp_sysroot=${sdk}`, `CPPFLAGS=-isystem ${sdk}/usr/include`];
const root = miniTree();
const boot = async (tree = root) => (await inTree(tree, ['boot', '-a', '--verbose'])).stderr;
const setUp = async (tree, ...more) =>
  JSON.parse((await inTree(tree, ['setup', '-a', ...conf, ...more, '--json'])).stdout);
const stepsOf = ({ steps }) => steps.map(({ id }) => id);

/** The hardest edit to notice: the size and the modification time stay as they were. */
function editUnseen(file, from, to) {
  const { atimeMs, mtimeMs } = statSync(file);
  edit(file, from, to);
  utimesSync(file, atimeMs / 1000, mtimeMs / 1000);
}

test('a fresh tree is restored whole, and plain make finds nothing to compile in it', async () => {
  await setUp(root);
  const fresh = miniTree();
  assert.equal(stepsOf(await setUp(fresh)), ['restore-configure', 'restore-boot']);
  assert.is(emulatorSays(fresh), 'hello world powerpc-unknown-linux-gnu 1');
  assert.match(readFileSync(join(fresh, 'Makefile'), 'utf8'), `ERL_TOP = ${fresh}\n`);
  assert.not.match(execaSync('make', { cwd: fresh }).stdout, /CC |erlc /);
});

test('a damaged cache is rebuilt, not trusted', async () => {
  const blobs = join(process.env.OTP_CROSS_CACHE, 'v1/blobs');
  for (const { path } of walk(blobs).filter(({ kind }) => kind === 'file')) {
    chmodSync(join(blobs, path), 0o644);
    writeFileSync(join(blobs, path), 'damaged');
  }
  const fresh = miniTree();
  assert.ok(stepsOf(await setUp(fresh)).every((id) => !id.startsWith('restore')));
  assert.is(moduleSays(fresh), '{table,1,[first]}');
  assert.equal(stepsOf(await setUp(miniTree())), ['restore-configure', 'restore-boot']);
});

test('an .erl rebuilds only its module', async () => {
  editUnseen(join(root, 'lib/mnesia/src/table.erl'), '{table,', '{chair,');
  assert.match(await boot(), 'Erlang: 0 files from the cache, 1 compiled');
  assert.is(moduleSays(root), '{chair,1,[first]}');
});

test('an .hrl rebuilds the modules that include it, though make does not know of it', async () => {
  editUnseen(join(root, 'lib/mnesia/include/size.hrl'), '1', '2');
  assert.match(await boot(), 'table.erl is not cached: lib/mnesia/include/size.hrl has changed');
  assert.is(moduleSays(root), '{chair,2,[first]}');
});

test('a C file and a header rebuild the emulator', async () => {
  editUnseen(join(root, 'erts/emulator/word.c'), 'world', 'earth');
  const steps = stepsOf(JSON.parse((await inTree(root, ['boot', '-a', '--json'])).stdout));
  assert.equal(steps, ['emulator']);
  assert.is(emulatorSays(root), 'hello earth powerpc-unknown-linux-gnu 1');
  editUnseen(join(root, 'erts/emulator/greeting.h'), 'hello', 'howdy');
  const said = await boot();
  assert.match(said, /boot is not cached; changed: .*the other sources \(erts\/emulator\/greeting\.h/);
  assert.match(said, 'Restore the bootstrap from the cache');
  assert.is(emulatorSays(root), 'howdy earth powerpc-unknown-linux-gnu 1');
});

test('an edited C file is compiled without a pass of the preprocessor, and a whole build reuses the object', async () => {
  const [repair, whole] = [join(scratch(), 'ccache.log'), join(scratch(), 'ccache.log')];
  appendFileSync(join(root, 'erts/emulator/word.c'), 'int appended;\n');
  await inTree(root, ['boot', '-a'], { env: { CCACHE_STATSLOG: repair } });
  assert.match(readFileSync(repair, 'utf8'), /^direct_cache_miss$/m);
  assert.not.match(readFileSync(repair, 'utf8'), /^preprocessed_cache_miss$/m);
  appendFileSync(join(root, 'lib/mnesia/Makefile'), '\n');
  await inTree(root, ['boot', '-a'], { env: { CCACHE_STATSLOG: whole } });
  assert.match(readFileSync(whole, 'utf8'), /word\.c\ndirect_cache_hit$/m);
  assert.not.match(readFileSync(whole, 'utf8'), /^cache_miss$/m);
});

test('a header or library that nothing names changes nothing, until something does', async () => {
  for (const path of ['usr/include/other.h', 'usr/lib/libunrelated.a']) writeAtomically(join(sdk, path), '');
  assert.match(await boot(), /^Search the toolchain's headers: .*\nThe build is up to date\.$/);
  edit(join(sdk, 'usr/include/board.h'), '\n', '\n#include "other.h"\n');
  assert.match(await boot(), /Configuring again; changed: the headers in \S+ \((board|other)\.h/);
  writeFileSync(join(sdk, 'usr/include/other.h'), '/* reached through board.h */\n');
  assert.match(await boot(), /Configuring again; changed: the headers in \S+ \((board|other)\.h/);
  writeFileSync(join(sdk, 'usr/lib/libgcc_extra.a'), '');
  assert.match(await boot(), /Configuring again; changed: the libraries in \S+ \(libgcc_extra\.a\)/);
});

test('a changed sysroot configures and builds again', async () => {
  editUnseen(join(sdk, 'usr/include/board.h'), '1', '2');
  assert.match(await boot(), /Configuring again; changed: the headers in \S+ \((board|other)\.h/);
  assert.is(emulatorSays(root), 'howdy earth powerpc-unknown-linux-gnu 2');
});

test('so does a changed compiler, even one that only generates other code', async () => {
  const emulator = join(root, 'bin/powerpc-unknown-linux-gnu/beam.smp');
  assert.not.ok(readFileSync(emulator).includes('-mcpu=750'));
  edit(join(sdk, 'cc'), '"$@"', '-mcpu=750 -frecord-gcc-switches "$@"');
  assert.match(await boot(), `changed: the compiler (${sdk}/cc)`);
  assert.ok(readFileSync(emulator).includes('-mcpu=750'));
});

test('a new tool of the build machine configures again, but compiles no C', async () => {
  const log = join(scratch(), 'ccache.log');
  const env = { PATH: `${scratch({ dtrace: '#!/bin/sh\n' })}:${process.env.PATH}`, CCACHE_STATSLOG: log };
  assert.match((await inTree(root, ['boot', '-a'], { env })).stderr, "changed: the build machine's tools (dtrace)");
  assert.match(readFileSync(log, 'utf8'), /^(direct|preprocessed)_cache_hit$/m);
  assert.not.match(readFileSync(log, 'utf8'), /^cache_miss$/m);
});

test('a new header that hides another is compiled with, whether it is a system header or in the tree', async () => {
  const [tree, local] = [miniTree(), scratch()];
  const board = () => emulatorSays(tree).split(' ').at(-1);
  const add = async (folder, name, text) => {
    writeAtomically(join(folder, name), text);
    await boot(tree);
  };
  // ccache keeps no record of a header that is as new as the compilation, as the generated one would be.
  edit(join(tree, 'erts/emulator/Makefile'), "' > $@", "' > $@; sleep 1");
  edit(join(tree, 'erts/emulator/Makefile'), '$(CFLAGS)', '-I. $(CFLAGS)');
  await setUp(tree, `CPPFLAGS=-I${local} -isystem ${sdk}/usr/include`);
  assert.is(board(), '2');
  await add(local, 'board.h', '#define BOARD 3\n');
  assert.is(board(), '3');
  await add(tree, 'erts/emulator/board.h', '#define BOARD 4\n');
  assert.is(board(), '4');
});

test("a changed conf leaves no stale object, and deletes none of the user's files", async () => {
  writeFileSync(join(root, 'erts/emulator/notes.o'), 'mine');
  await setUp(root, 'CPPFLAGS=-DBOARD=9');
  assert.is(emulatorSays(root), 'howdy earth powerpc-unknown-linux-gnu 9');
  assert.is(readFileSync(join(root, 'erts/emulator/notes.o'), 'utf8'), 'mine');
});

test('objects that plain make compiled for another conf are rebuilt', async () => {
  const tree = miniTree();
  const options = { cwd: tree, env: { ERL_TOP: tree } };
  execaSync('./configure', ['--host=powerpc-linux-gnu', 'CPPFLAGS=-DBOARD=5'], options);
  execaSync('make', ['emulator'], options);
  await setUp(tree);
  assert.is(emulatorSays(tree), 'hello world powerpc-unknown-linux-gnu 2');
  await boot(tree);
  assert.is(await boot(tree), 'The build is up to date.');
});

test.run();
