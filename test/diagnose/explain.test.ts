import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { explainFailure } from '../../src/diagnose/explain.js';
import { applyRule, rules } from '../../src/diagnose/rules.js';
import { scratch } from '../support/cli.js';
import { explainText, provoke } from './provoke.js';

const cc = 'powerpc-linux-gnu-gcc';

const failures = [
  ['cat main.c >/dev/full', /disk is full/],
  [`${cc} -B. -c main.c`, /killed/, { cc1: '#!/bin/sh\nkill -9 $$\n' }],
  // No binfmt_misc handler takes an ELF file that is cut short.
  [`${cc} main.c && head -c 8 a.out >cut && chmod +x cut && bash -c ./cut`, /run on the build machine/],
  [
    'gcc wide.c',
    /__atomic_compare_exchange_16 is in libatomic/,
    {
      'wide.c': '__int128 a, b; int main(void) { return __atomic_compare_exchange_n(&a, &b, 1, 0, 5, 5); }',
    },
  ],
  ['make', /names \/old\/include\/stdio.h/, { Makefile: 'main.o: /old/include/stdio.h\n' }],
  ['make', /no-such-tool is missing/, { Makefile: 'all:\n\tno-such-tool x\n' }],
  [`gcc -c main.c && ${cc} main.o`, /another CPU/],
  [`gcc -shared main.c -o libown.so && ${cc} main.c -L. -lown`, /another CPU/],
  [`${cc} -nostdinc -I. -c tty.c`, /no curses/, { 'tty.c': '#include <curses.h>' }],
  [`${cc} -c lock.c`, /no atomic operations/, { 'lock.c': 'int f(void) { return pix_lck; }' }],
  ['powerpc-linux-gnu-ld -Wl,-z,relro', /bare linker was given the compiler option -Wl,-z,relro/],
  [`${cc} -march=armv7-a main.c`, /does not know -march=armv7-a/],
];

for (const [script, cause, files] of failures) {
  test(`the cause of: ${script}`, async () => {
    const explanation = await provoke(script, files);
    assert.match(explanation.cause ?? explanation.text, cause);
    assert.ok(explanation.fix);
  });
}

test('no rule is hidden by an earlier one', async () => {
  for (const rule of rules) {
    const { cause, fix } = applyRule(rule, rule.example);
    const explanation = await explainText(`${rule.example}\n`);
    assert.ok(explanation.cause?.startsWith(cause), `${rule.example}: ${explanation.cause}`);
    assert.is(explanation.fix, fix);
    assert.not.match(cause + fix, /\$\d|\s[,;]|\s\s|\s$/);
  }
});

// Like OTP's, the top script runs the real one in a folder below, and then tries to kill its process group.
const tree = scratch({
  'erts/configure.ac': 'AC_INIT\nAC_PROG_CC\nAC_CHECK_LIB(absent, f)\nAC_RUN_IFELSE([AC_LANG_PROGRAM()])\n',
  'config.log': 'configure:1: checking old\ncannot find -lstale\nconfigure:1: $? = 1\nconfigure:2: error: stale\n',
  configure: `#!/bin/sh
echo "=== Running configure in $PWD/erts ==="
(cd erts && ./configure --build=x86_64-linux --host=powerpc-linux-gnu "$@") || echo "ERROR: $PWD/erts/configure failed!"
kill -0 -2000000000`,
});
execaSync('autoconf', { cwd: join(tree, 'erts') });

test('the cause of a configure failure comes from the right config.log, without the noise', async () => {
  const { cause, text } = await provoke('./configure LIBS=-lnone', {}, tree);
  assert.match(cause, 'cannot find -lnone');
  assert.match(text, 'C compiler cannot create executables');
  assert.match(text, `${tree}/erts/config.log:`);
  assert.not.match(text, /'-V'|qversion|No such process|stale/);
});

test('a test that only answered no is not taken for the cause', async () => {
  const { cause, text } = await provoke('./configure', {}, tree);
  assert.match(cause, 'has to run on the target');
  assert.not.match(text, 'cannot find -labsent');
});

test("a compiler's error is found behind the output of parallel jobs", async () => {
  const Makefile = 'all: bad.o chatter\nchatter:\n\t@sleep 0.3; seq 5000\n';
  const { lines, cause } = await provoke('make -k -j2', { Makefile, 'bad.c': 'int f(void) { return unknown; }\n' });
  assert.match(
    lines.join('\n'),
    /bad\.c:1:\d+: error: 'unknown' undeclared.*\n.*return unknown;[\s\S]*\*\*\* .*bad\.o/,
  );
  assert.ok(lines.length < 8);
  assert.is(cause, undefined);
});

test("an earlier command's output is forgotten, and an unknown failure shows the last lines", async () => {
  assert.equal(await explainText('$ one\nx.c:1: error: No space left on device\n$ two\nit broke\n'), {
    lines: ['$ two', 'it broke'],
  });
});

test('a tool whose wording is unknown is still heard, behind the output of parallel jobs', async () => {
  const Makefile = 'all: bad chatter\nbad:\n\t@echo the dongle is gone; false\nchatter:\n\t@sleep 0.3; seq 500\n';
  const { lines, cause } = await provoke('make -j2', { Makefile });
  assert.equal([lines[0], lines.length, cause], ['the dongle is gone', 2, undefined]);
});

test('long paths give way to the message between them', async () => {
  const folder = `/${'sysroots/x86_64-pokysdk-linux/'.repeat(6)}usr`;
  const line = `${folder}/bin/ld: ${folder}/lib/libz.a(adler32.o): undefined reference to \`lost' in ${folder}/lib/libm.a`;
  const { lines, cause } = await explainText(`${line}\n`);
  assert.match(cause, 'defines lost');
  assert.equal(lines, [".../bin/ld: .../lib/libz.a(adler32.o): undefined reference to `lost' in .../lib/libm.a"]);
});

test('any log gets a short explanation', async () => {
  const parts = [...rules.map(({ example }) => example), '$ make', 'make: *** [all] Error 1', 'error: ', '\xff\x1b[0m'];
  const lines = fc.array(
    fc.oneof(fc.constantFrom(...parts.filter((part) => !part.includes('consistency'))), fc.string()),
  );
  const property = fc.asyncProperty(lines, fc.constantFrom('\n', '\r\n', ' '), async (all, end) => {
    const { lines, cause, fix } = await explainText(all.join(end));
    assert.is(cause === undefined, fix === undefined);
    assert.ok(lines.length < 60 && lines.every((line) => line.length <= 305 && !line.includes('\x1b')));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a log that no string could hold is streamed', async () => {
  const log = join(scratch(), 'log');
  writeFileSync(log, 'x.c:1: error: early\n');
  truncateSync(log, 600_000_000);
  appendFileSync(log, '\nmake: *** [all] Error 1');
  const { lines } = await explainFailure({ log });
  assert.equal(lines, ['x.c:1: error: early', 'make: *** [all] Error 1']);
  assert.ok(process.resourceUsage().maxRSS < 400_000);
});

test.run();
