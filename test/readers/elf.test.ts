import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readElf, readSymbols } from '../../src/readers/elf/read.js';
import { InputError } from '../../src/system/report/errors.js';
import { compile, emptyMain, ppcGcc } from '../release/fixtures.js';
import { scratch } from '../support/cli.js';

const source = '#include <math.h>\nint answer[3] = {42}; int main(int c, char **v) { return sin(c); }';
const programs = [ppcGcc, 'gcc'].map((compiler) => compile(compiler, source, ['-lm', '-Wl,-rpath,/a:$ORIGIN/b']));
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

test('it reads what readelf reads, for both word sizes and byte orders', () => {
  for (const path of programs) {
    const elf = readElf(path);
    const { stdout } = execaSync('readelf', ['-aW', path], { env: { LC_ALL: 'C' } });
    assert.match(stdout, new RegExp(`Class:\\s+ELF${elf.bits}\\n.*${elf.byteOrder} endian`));
    assert.match(stdout, new RegExp(`Entry point address:\\s+0x${elf.entry.toString(16)}\\n`));
    assert.match(stdout, `interpreter: ${elf.interpreter}]`);
    assert.equal(elf.needed, all(stdout, /Shared library: \[(.*)\]/g));
    assert.equal(Object.values(elf.versionsNeeded).flat(), all(stdout, /Name: (GLIBC\S+)/g));
    assert.equal(elf.rpath, ['/a', '$ORIGIN/b']);
    assert.equal(elf.sections.map(({ name }) => name).slice(1), all(stdout, /^ {2}\[ ?\d+\] (\.\S+)/gm));
    const loads = elf.segments.filter(({ type }) => type === 1).map(({ memorySize }) => memorySize);
    assert.equal(loads, all(stdout, /^ {2}LOAD +(?:\S+ ){4}(\S+)/gm).map(Number));
    const { value, ...answer } = readSymbols(elf).find(({ name }) => name === 'answer');
    assert.match(stdout, new RegExp(`${value.toString(16)} +12 OBJECT +GLOBAL DEFAULT +${answer.section} answer`));
    assert.equal([answer.size, answer.kind, answer.binding], [12, 'object', 'global']);
  }
  assert.equal([readElf(programs[0]).machine, readElf(programs[0]).byteOrder], [20, 'big']);
});

test('programs are told from libraries and objects', () => {
  const kind = (flag, name) => {
    const { type, isProgram } = readElf(compile('gcc', emptyMain, [flag], join(scratch(), name)));
    return [type, isProgram];
  };
  assert.equal(kind('-no-pie', 'x'), ['executable', true]);
  assert.equal(kind('-static-pie', 'x'), ['shared', true]);
  assert.equal(kind('-shared', 'x.so'), ['shared', false]);
  assert.equal(kind('-c', 'x.o'), ['relocatable', false]);
});

test('other files give nothing, and a pipe does not block', () => {
  const folder = scratch({ empty: '', script: '#!/bin/sh\n' });
  execaSync('mkfifo', [join(folder, 'pipe')]);
  for (const name of ['empty', 'script', 'pipe', '.']) assert.is(readElf(join(folder, name)), undefined);
});

test('a cut file is reported as damaged', () => {
  const path = join(scratch({ cut: readFileSync(programs[0]).subarray(0, 3000) }), 'cut');
  assert.throws(() => readElf(path), /damaged ELF file/);
});

test('no corruption gives any error but that one', () => {
  const path = join(scratch(), 'corrupt');
  const edits = fc.array(fc.tuple(fc.integer({ min: -2500, max: 1500 }), fc.nat(255)), { minLength: 5, maxLength: 60 });
  const property = fc.property(fc.constantFrom(...programs), edits, (program, changes) => {
    const bytes = readFileSync(program);
    for (const [at, value] of changes) bytes[(at + bytes.length) % bytes.length] = value;
    writeFileSync(path, bytes);
    try {
      const elf = readElf(path);
      if (elf) readSymbols(elf);
    } catch (error) {
      assert.instance(error, InputError, String(error));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test.run();
