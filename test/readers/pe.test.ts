import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { peChecks } from '../../src/platforms/windows/release/pe-checks.js';
import { readPe } from '../../src/readers/pe.js';
import { readRelease } from '../../src/release/layout/read.js';
import { InputError } from '../../src/system/report/errors.js';
import { dll, forMachine, importing, program, windowsRelease } from '../platforms/windows/stand-ins.js';
import { scratch } from '../support/cli.js';

const file = join(scratch(), 'image');
function read(bytes) {
  writeFileSync(file, bytes);
  return readPe(file);
}

const needy = importing('libgcc_s_seh-1.dll');
const checks = (files) =>
  peChecks(readRelease(windowsRelease(files))).map(({ status, detail }) => `${status}: ${detail}`);

test('the CPU, the kind and the imports are read', () => {
  assert.equal(read(program), { cpu: 'x86_64', dll: false, imports: ['kernel32.dll', 'msvcrt.dll'] });
  assert.ok(read(needy).imports.includes('libgcc_s_seh-1.dll'));
  assert.is(read('MZ and then text'.repeat(9)), undefined);
  assert.throws(() => read(dll.subarray(0, dll.length - 1)), /damaged or cut short/);
});

test('a damaged header is read or refused, and nothing else happens', () => {
  const damage = fc.array(fc.tuple(fc.nat(1023), fc.nat(255)), { minLength: 1, maxLength: 30, size: 'max' });
  const survives = (edits) => {
    const image = Buffer.from(dll);
    for (const [at, value] of edits) image[at] = value;
    try {
      return read(image)?.imports.every((name) => name.length <= 260) ?? true;
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(fc.property(damage, survives), { seed: 6, numRuns: 300 });
});

test('a sound release passes, also with a DLL of its own or an installer beside it', () => {
  const files = {
    'lib/a/nif.dll': needy,
    'erts-13.1.5/bin/LIBGCC_S_SEH-1.DLL': dll,
    'setup.exe': forMachine(program, 0x14c),
  };
  assert.equal(checks(files), [
    'passed: 7 PE files, all for x86_64',
    'passed: imports 2 DLLs that are part of Windows',
  ]);
});

test('each fault in the files is named', () => {
  const cases = [
    [needy, 'lib/a/nif.dll needs libgcc_s_seh-1.dll'],
    [forMachine(dll, 0x14c), 'lib/a/nif.dll is for x86, not x86_64'],
    [dll.subarray(0, 2000), 'lib/a/nif.dll is damaged'],
    [program, 'lib/a/nif.dll is no DLL'],
    [readFileSync('/bin/true'), 'lib/a/nif.dll is an ELF file'],
  ];
  for (const [content, expected] of cases) {
    assert.match(checks({ 'lib/a/nif.dll': content }).find((line) => line.startsWith('failed')) ?? '', expected);
  }
});

test.run();
