import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { contextOf } from '../../../src/commands/resolve/context.js';
import { projectRoot, scratch } from '../../support/cli.js';

/** The bytes of a Windows program or DLL made from C text. */
export function compile(source, ...flags) {
  const folder = scratch({ 'main.c': source });
  execaSync('x86_64-w64-mingw32-gcc', ['-s', 'main.c', '-o', 'out.exe', ...flags], { cwd: folder });
  return readFileSync(join(folder, 'out.exe'));
}

export const program = compile(readFileSync(join(projectRoot, 'test/platforms/windows/stand-in.c')), '-municode');
export const dll = compile('int answer(void) { return 42; }', '-shared');

/** A DLL that needs the DLL `name`. */
export function importing(name) {
  const cwd = scratch({ 'other.def': `LIBRARY ${name}\nEXPORTS\nother\n` });
  execaSync('x86_64-w64-mingw32-dlltool', ['-d', 'other.def', '-l', 'other.a'], { cwd });
  return compile('int other(void); int answer(void) { return other(); }', '-shared', join(cwd, 'other.a'));
}

/** A copy of a PE file whose header names another machine. */
export function forMachine(image, machine) {
  const copy = Buffer.from(image);
  copy.writeUInt16LE(machine, copy.readUInt32LE(60) + 4);
  return copy;
}

/** A folder with the shape of a Windows release. A file whose content is `null` is left out. */
export function windowsRelease(files = {}) {
  const all = {
    'Install.exe': program,
    'Install.ini': '[Install]\nVSN=13.1.5\nSYSTEM_VSN=25\n',
    'erts-13.1.5/bin/beam.smp.dll': dll,
    'erts-13.1.5/bin/erl.exe': program,
    'erts-13.1.5/bin/erlsrv.exe': program,
    'erts-13.1.5/bin/start_erl.exe': program,
    'lib/kernel-8.5/ebin/kernel.app': '{application, kernel, [{vsn, "8.5"}, {applications, []}]}.\n',
    'lib/stdlib-4.2/ebin/stdlib.app': '{application, stdlib, [{vsn, "4.2"}, {applications, [kernel]}]}.\n',
    'releases/25/OTP_VERSION': '25.2.3\n',
    'releases/25/start_clean.boot': 'clean',
    'releases/25/start_sasl.boot': 'sasl',
    ...files,
  };
  return scratch(Object.fromEntries(Object.entries(all).filter(([, content]) => content !== null)));
}

export function payloadOf(folder, { metadata, ...rest } = {}) {
  return {
    folder,
    kind: 'runtime',
    platform: 'windows',
    flavour: 'minimal',
    epoch: 1_700_000_000,
    project: {},
    metadata: { name: 'erlang-otp', version: '25.2.3', summary: 'Erlang/OTP', maintainer: 'A team', ...metadata },
    ...rest,
  };
}

/** Runs a packager, and gives the package's path. */
export async function pack(packager, payload, options = {}) {
  const file = join(scratch(), packager.fileName(payload));
  await packager.write(payload, file, contextOf(options));
  return file;
}
