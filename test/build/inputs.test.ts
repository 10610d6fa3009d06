import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { scratch } from '../support/cli.js';
import { edit, emulatorSays, inTree, miniTree, powerpc } from '../support/mini-otp.js';

const compilers = {
  "Debian's cross compiler": ['--host=powerpc-linux-gnu'],
  "the machine's own compiler": [`--host=${machine()}-cross-linux-gnu`, 'CC=gcc', 'CXX=g++'],
};

for (const [name, conf] of Object.entries(compilers)) {
  test(`with ${name}, a cross build neither reads nor depends on the machine's other headers`, async () => {
    assert.ok(existsSync('/usr/include/crypt.h'), "libcrypt-dev comes with the machine's C compiler");
    const root = miniTree();
    // The bootstrap is a native build of the same file, and may see the header.
    edit(join(root, 'erts/emulator/main.c'), '\n', '\n#if BOARD && __has_include(<crypt.h>)\n#error leaked\n#endif\n');
    const common = [`erl_xcomp_sysroot=${scratch()}`, 'CPPFLAGS=-DBOARD=1', '--without-termcap', '--no-check'];
    await inTree(root, ['setup', ...conf, ...common]);
    const { toolchain } = JSON.parse(readFileSync(join(root, '.otp-cross/state.json'), 'utf8')).request;
    assert.not.ok([...toolchain.headerFolders, ...toolchain.includePath].includes('/usr/include'));
    assert.is(toolchain.libraryFolders.includes('/usr/lib'), conf.includes('CC=gcc'));
  });
}

test("a variable that ends in FLAGS rebuilds only if the tree's makefiles read it", async () => {
  const root = miniTree();
  edit(join(root, 'erts/emulator/Makefile'), '$(CFLAGS)', '$(CFLAGS) $(TYPE_FLAGS)');
  await inTree(root, ['setup', ...powerpc]);
  const env = { RUSTFLAGS: '-g', PE_FLAGS: '1', OTP_GITHUB_URL: 'file:///nonexistent/other.git' };
  const { stderr } = await inTree(root, ['setup', ...powerpc], { env });
  assert.match(stderr, /already configured[\s\S]*The build is up to date/);
  await inTree(root, ['boot'], { env: { TYPE_FLAGS: '-DBOARD=7' } });
  assert.match(emulatorSays(root), / 7$/);
});

test('a changed flag in a script that CC calls gives a new emulator, in a fresh tree too', async () => {
  const sdk = scratch({
    cc: '#!/bin/sh\nexec "${0%/*}/inner" "$@"\n',
    inner: '#!/bin/sh\nexec powerpc-linux-gnu-gcc -DBOARD=1 "$@"\n',
  });
  const [root, fresh, setup] = [miniTree(), miniTree(), ['setup', ...powerpc, `CC=${sdk}/cc`]];
  await inTree(root, setup);
  assert.is((await inTree(root, ['boot'])).stderr, 'The build is up to date.');
  edit(join(sdk, 'inner'), '=1', '=2');
  await inTree(fresh, setup);
  assert.match(emulatorSays(fresh), / 2$/);
  edit(join(sdk, 'inner'), '=2', '=3');
  assert.match((await inTree(root, ['boot'])).stderr, "changed: the compiler's own flags");
  assert.match(emulatorSays(root), / 3$/);
});

test("a tree whose state has the first format is rebuilt, and keeps the user's files", async () => {
  const root = miniTree();
  await inTree(root, ['setup', ...powerpc]);
  const file = join(root, '.otp-cross/state.json');
  const state = JSON.parse(readFileSync(file, 'utf8'), (name, value) => (name === 'drivers' ? undefined : value));
  const { configure, boot } = state.phases;
  assert.ok(boot.inputs["otp-cross's rules for make"]['order.mk'], 'a mended rule must rebuild');
  const phases = {
    configure: { inputs: { 'the environment': 'abc' }, stamp: configure.stamp },
    boot: { inputs: { 'the set of applications': 'small' }, stamp: boot.stamp, clean: true },
  };
  writeFileSync(file, JSON.stringify({ ...state, format: 1, phases }));
  writeFileSync(join(root, 'erts/emulator/notes.o'), 'mine');
  await inTree(root, ['release', '--dry-run']);
  assert.match((await inTree(root, ['boot'])).stderr, 'Configuring again; changed: the version of otp-cross');
  assert.match(emulatorSays(root), /^hello world/);
  assert.is(readFileSync(join(root, 'erts/emulator/notes.o'), 'utf8'), 'mine');
});

test.run();
