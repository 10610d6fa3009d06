import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { mendLibm } from '../../src/platforms/linux/launch/qemu-faults.js';
import { readElf } from '../../src/readers/elf/read.js';
import { findTarget } from '../../src/target/find.js';
import { findRunner, runProgram } from '../../src/target/runner.js';
import { targets } from '../../src/target/table.js';
import { compile, emptyMain, ppcGcc } from '../release/fixtures.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';

const echo = '#include <stdio.h>\nint main(int c, char **v) { while (*++v) printf("%s%c", *v, 0); return 5; }';
const [ppc, native] = [ppcGcc, 'gcc'].map((compiler) => compile(compiler, echo));

async function runOnce(path, options = {}, args = ['x']) {
  const runner = await findRunner(readElf(path), { roots: [], ...options }, quietContext());
  const { exitCode, stdout } = await runProgram(runner, path, args);
  return [runner.kind, exitCode, stdout];
}

test('a program runs under QEMU, natively or through an emulator of the user', async () => {
  assert.equal(await runOnce(ppc), ['qemu', 5, 'x\0']);
  assert.equal(await runOnce(native), ['native', 5, 'x\0']);
  assert.equal(await runOnce(compile('x86_64-linux-musl-gcc', echo)), ['native', 5, 'x\0']);
  assert.equal(await runOnce(ppc, { runWith: "qemu-ppc -L '/usr/powerpc-linux-gnu'" }), ['command', 5, 'x\0']);
});

test('a remote shell gets the program on its input and the arguments as text, and keeps nothing', async () => {
  const board = scratch();
  const runner = await findRunner(readElf(native), { runWith: `env TMPDIR=${board} sh -c`, roots: [] }, quietContext());
  assert.is(runner.kind, 'remote');
  const words = fc.array(fc.string({ unit: fc.constantFrom(...'a \'"\\$`;&|*\n') }));
  const property = fc.asyncProperty(words, async (args) => {
    const { exitCode, stdout } = await runProgram(runner, native, args);
    assert.equal([exitCode, stdout.split('\0').slice(0, -1)], [5, args]);
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
  assert.equal(readdirSync(board), []);
});

test('libraries come from the sysroot and from the toolchain together', async () => {
  for (const compiler of [ppcGcc, 'gcc']) {
    const sysroot = scratch();
    compile(compiler, 'int x(void) { return 9; }', ['-shared'], join(sysroot, 'usr/lib/libx.so'));
    const program = compile(compiler, 'int x(void); int main(void) { return x(); }', [`-L${sysroot}/usr/lib`, '-lx']);
    assert.equal([(await runOnce(program, { roots: [sysroot] }))[1], (await runOnce(program))[1]], [9, 127]);
  }
});

test('a missing loader or an unknown CPU says what to give', async () => {
  const elf = readElf(compile(ppcGcc, emptyMain, ['-Wl,--dynamic-linker=/lib/ld-vendor.so.0']));
  const failure = (program) =>
    findRunner(program, { roots: [] }, quietContext()).catch((error) => `${error.message}: ${error.details.hint}`);
  assert.match(await failure(elf), /ld-vendor\.so\.0, is not in .*--sysroot/);
  assert.match(await failure({ ...elf, machine: 9999 }), /QEMU cannot run .*--run-with/);
});

for (const { name, triplet, oldestCpu: cpu } of ['ppc', 'ppc64', 'ppc64le'].map(findTarget)) {
  test(`glibc's memset, sqrt and, once mended, sin run on the oldest CPU of ${name}`, async () => {
    const source = `#include <math.h>
      #include <string.h>
      char bytes[8192];
      int main(int c, char **v) {
        memset(bytes, 1, sizeof bytes);
        memset(bytes, 0, sizeof bytes);
        return memchr(bytes, 1, sizeof bytes) ? 1 : 100 * sin(sqrt(c));
      }`;
    const program = compile(`${triplet}-gcc`, source, ['-fno-builtin', '-lm']);
    const roots = mendLibm(readElf(program), [], scratch());
    assert.equal(await runOnce(program, { roots, cpu }, []), ['qemu', 84, '']);
  });
}

test("QEMU can make each target's oldest CPU, which it does before it reads the program", async () => {
  const empty = join(scratch(), 'empty');
  writeFileSync(empty, Buffer.alloc(2000), { mode: 0o755 });
  for (const { name, qemu, oldestCpu } of targets.filter(({ platform }) => platform === 'linux')) {
    const { all } = await execa(qemu, ['-cpu', oldestCpu, empty], { all: true, reject: false });
    assert.not.match(all, /cpu|model/i, `${name}: ${all}`);
  }
});

test.run();
