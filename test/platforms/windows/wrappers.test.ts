import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeWrappers } from '../../../src/platforms/windows/mingw/wrappers.js';
import { readPe } from '../../../src/readers/pe.js';
import { scratch } from '../../support/cli.js';

const prefix = 'x86_64-w64-mingw32-';
const cwd = scratch({
  'manifest.xml': '<assembly>the manifest</assembly>',
  launcher: '#!/bin/sh\nprintf "%s\\n" "$@"\n',
  'wide.c':
    '#include <Shlobj.h>\n#include <stdio.h>\nint part(void);\nint wmain(void) { return printf("%d", part()); }',
  'window.c': '#include <windows.h>\nint WINAPI wWinMain(HINSTANCE a, HINSTANCE b, PWSTR c, int d) { return 0; }',
  'lax.c': 'run(long *count) { int *narrow = count; char *text = undeclared(); return *narrow + *text; }',
  'message.c': '#include <winsock2.h>\n#include <mswsock.h>\nint level(struct cmsghdr *m) { return m->cmsg_level; }',
  'part.c': 'int part(void) { return 1; }',
  'beam.cpp': '#include <string>\nextern "C" int start(int n) { return std::to_string(n).size(); }',
  'beam.def': "' A licence (in a comment)\nEXPORTS\nstart\n",
  'events.mc': 'MessageID=0x10\nSymbolicName=MSG_INFO\nLanguage=English\n%1\n.\n',
  'out/.keep': '',
});
const wrappers = join(cwd, 'wrappers');
const wrapper = (name, line, env = {}) => execa(join(wrappers, name), line.split(' '), { cwd, env });
const bytes = (name) => readFileSync(join(cwd, name));
const subsystem = (name) => bytes(name).readUInt16LE(bytes(name).readUInt32LE(60) + 92);

test.before(() => {
  const toolchain = { cc: [`${prefix}gcc`], cxx: [`${prefix}g++`], ar: `${prefix}ar`, prefix };
  return writeWrappers(wrappers, toolchain, join(cwd, 'manifest.xml'));
});

test('cc.sh goes through the launcher, drops what is meant for MSVC, and keeps each argument whole', async () => {
  const env = { OTP_CROSS_CC_LAUNCHER: join(cwd, 'launcher') };
  const args = ['-MD', '-O3', '-DERTS_MIXED_VC', '-DTEXT="a  * $b"', '-c', 'a.cpp'];
  const words = (await execa(join(wrappers, 'cc.sh'), args, { env })).stdout.split('\n');
  assert.is(words[0], `${prefix}g++`);
  assert.equal(words.slice(-5), [`-I${wrappers}/include`, '-O2', '-DTEXT="a  * $b"', '-c', 'a.cpp']);
});

test('what GCC 14 makes errors of stays a warning in C, and C++ gets no option that is for C', async () => {
  // -Werror makes an older GCC as strict.
  const { stderr } = await wrapper('cc.sh', '-Werror -c lax.c');
  for (const kind of [
    'implicit-int',
    'incompatible-pointer-types',
    'int-conversion',
    'implicit-function-declaration',
  ]) {
    assert.match(stderr, new RegExp(`warning: .*\\[-W${kind}\\]`));
  }
  assert.is((await wrapper('cc.sh', '-fsyntax-only beam.cpp')).stderr, '');
});

test("a control message's struct has the name that Microsoft's headers give it", async () => {
  assert.is((await wrapper('cc.sh', '-c message.c')).stderr, '');
});

test('a program links as with link.exe: its own entry point, NAME.lib, a manifest, and only the UCRT', async () => {
  for (const name of ['wide', 'window', 'part']) await wrapper('cc.sh', `-MT -c ${name}.c`);
  await wrapper('ar.sh', '-out:out/part.lib part.o');
  await wrapper('ld.sh', '-MT -o wide.exe wide.o -Lout -lpart -lsocket ws2_32.lib');
  await wrapper('ld.sh', '-o window.exe window.o');
  const { imports } = readPe(join(cwd, 'wide.exe'));
  assert.ok(imports.includes('api-ms-win-crt-stdio-l1-1-0.dll'));
  assert.not.ok(imports.includes('msvcrt.dll'));
  assert.ok(bytes('wide.exe').includes('the manifest'));
  assert.ok(existsSync(join(cwd, 'wide.pdb')));
  assert.equal([subsystem('wide.exe'), subsystem('window.exe')], [3, 2]);
});

test("the emulator's DLL needs no DLL of MinGW's, and gets its import library and .pdb", async () => {
  await wrapper('cc.sh', '-c beam.cpp');
  await wrapper('mc.sh', '-o out events.mc');
  await wrapper('rc.sh', '-o events.res -Iout out/events.rc');
  await wrapper('ld.sh', '-dll -def:beam.def -implib:out/erl_dll.lib -o out/beam.jit.dll beam.o events.res');
  const { dll, imports } = readPe(join(cwd, 'out/beam.jit.dll'));
  assert.ok(dll);
  assert.equal(
    imports.filter((name) => !name.startsWith('api-ms-win-crt-')),
    ['kernel32.dll'],
  );
  assert.match(String(bytes('out/events.h')), 'MSG_INFO');
  for (const name of ['erl_dll.lib', 'beam.jit.pdb']) assert.ok(existsSync(join(cwd, 'out', name)), name);
  assert.ok(bytes('out/erl_dll.lib').includes('__imp_start'));
  assert.not.ok(existsSync(join(cwd, 'out/beam.jit.dll.def')));
});

test('a failed link fails the wrapper', async () => {
  const { exitCode, stderr } = await wrapper('ld.sh', '-o lost.exe wide.o').catch((error) => error);
  assert.is(exitCode, 1);
  assert.match(stderr, /undefined reference to .part/);
});

test.run();
