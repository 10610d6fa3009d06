import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { parseBoard } from '../../../src/platforms/ose/config/board.js';
import { inspectImage } from '../../../src/platforms/ose/image/inspect.js';
import { scratch } from '../../support/cli.js';
import { binutil, compile } from './stand-in.js';

const folder = scratch();
const { board } = parseBoard('board.cfg', 'FORMAT=1\nSDK_ROOT=a\nOTP_TOP=b\nIMAGE_MAX_LENGTH=1M');
const [elf, raw] = [join(folder, 'image.elf'), join(folder, 'image.bin')];
const start = 'void _start(void) {}\n';

/** Links C as a raw image at IMAGE_START. */
function link(text, compilerFlags = [], linkerFlags = []) {
  const object = compile(join(folder, 'image.o'), text, '-fno-toplevel-reorder', ...compilerFlags);
  binutil('ld', '-n', '-Ttext=0x400000', ...linkerFlags, '-o', elf, object);
  binutil('objcopy', '-O', 'binary', elf, raw);
}

const notPassed = (kind = 'raw') =>
  inspectImage(board, kind, [elf], raw).flatMap(({ name, status }) => (status === 'passed' ? [] : `${name} ${status}`));

test('a sound image passes, until its raw file is cut short', () => {
  link(start);
  assert.equal(notPassed(), []);
  truncateSync(raw, 2);
  assert.equal(notPassed(), ['raw image failed']);
});

test('little-endian code fails', () => {
  link(start, ['-mlittle-endian'], ['-EL', '-melf32lppclinux']);
  assert.equal(notPassed(), ['format failed']);
});

test('bss counts towards the size limit', () => {
  link(`${start}char pool[1 << 20];`);
  assert.equal(notPassed(), ['size failed']);
});

test('an undefined symbol fails, and with no symbol table the check is skipped', () => {
  link(`${start}extern int absent; int *use = &absent;`, [], ['--unresolved-symbols=ignore-all', '--emit-relocs']);
  assert.equal(notPassed(), ['undefined symbols failed']);
  link(start, [], ['--strip-all']);
  assert.equal(notPassed(), ['undefined symbols skipped']);
});

test('an ordinary program is not a load module', () => {
  link(start);
  assert.equal(notPassed('module'), ['entry point failed', 'relocations failed', 'configuration failed']);
});

test.run();
