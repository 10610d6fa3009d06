import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ccacheScript, launcherScript } from '../../../src/build/speed/launcher.js';
import { scratch } from '../../support/cli.js';

// ccache keeps no record of a header that is as new as the compilation.
const settle = () => setTimeout(1100);

function project(flags = []) {
  const [cwd, own] = [
    scratch({ 'main.c': '#include <board.h>\nint main(void) { return BOARD; }\n', 'sys/board.h': '#define BOARD 1\n' }),
    scratch({ "it's here/keep": '' }),
  ];
  const [script, log, lists] = ['compile', 'log', "it's here"].map((name) => join(own, name));
  writeFileSync(script, ccacheScript(flags, join(lists, 'headers-')), { mode: 0o755 });
  const env = { CCACHE_DIR: join(own, 'ccache'), CCACHE_STATSLOG: log, CCACHE_SLOPPINESS: 'time_macros' };
  const compile = (...args) => {
    rmSync(log, { force: true });
    const { exitCode } = execaSync(script, ['gcc', '-g', '-isystem', 'sys', ...args], { cwd, env, reject: false });
    return { exitCode, said: readFileSync(log, 'utf8').split('\n') };
  };
  const runs = () => execaSync('gcc main.o -o main && ./main', { cwd, shell: true, reject: false }).exitCode;
  return { cwd, lists, compile, runs };
}

test('a file is compiled without a pass of the preprocessor, to the bytes that the compiler alone gives', async () => {
  const { cwd, lists, compile } = project();
  await settle();
  const { said } = compile('-c', 'main.c', '-o', 'main.o');
  assert.ok(said.includes('direct_cache_miss'));
  assert.not.ok(said.includes('preprocessed_cache_miss'));
  assert.ok(compile('-c', 'main.c', '-o', 'main.o').said.includes('direct_cache_hit'));
  assert.equal([readdirSync(cwd), readdirSync(lists)], [['main.c', 'main.o', 'sys'], ['keep']]);
  execaSync('gcc', ['-g', '-isystem', 'sys', '-c', 'main.c', '-o', 'plain.o'], { cwd });
  assert.ok(readFileSync(join(cwd, 'main.o')).equals(readFileSync(join(cwd, 'plain.o'))));
});

test("a changed system header is seen, even where the command asks for a list without the system's", async () => {
  const cases = [[], ['-MMD'], ['-Wp,-MMD,main.d']].map((flags) => ({ flags, ...project() }));
  for (const board of [1, 2]) {
    for (const { cwd } of cases) writeFileSync(join(cwd, 'sys/board.h'), `#define BOARD ${board}\n`);
    await settle();
    for (const { flags, cwd, compile, runs } of cases) {
      compile(...flags, '-c', 'main.c', '-o', 'main.o');
      assert.is(runs(), board, flags.join());
      assert.is(readdirSync(cwd).includes('main.d'), flags.length > 0);
    }
  }
});

test("so is a macro that comes from a precompiled header, as in the JIT's makefile", async () => {
  const cases = [[], ['-MMD']].map((flags) => ({ flags, ...project() }));
  const change = (file, text) => {
    for (const { cwd } of cases) writeFileSync(join(cwd, file), text);
  };
  change('all.h', '#include <board.h>\n');
  change('main.c', 'int main(void) { return BOARD; }\n');
  for (const [board, isCached] of [
    [1, false],
    [2, false],
    [1, true],
  ]) {
    change('sys/board.h', `#define BOARD ${board}\n`);
    await settle();
    for (const { flags, compile } of cases) compile(...flags, '-x', 'c-header', '-c', 'all.h', '-o', 'all.h.gch');
    await settle();
    for (const { flags, compile, runs } of cases) {
      const { said } = compile(...flags, '-include', 'all.h', '-c', 'main.c', '-o', 'main.o');
      assert.is(runs(), board, flags.join());
      if (flags.length === 0) assert.is(said.includes('direct_cache_hit'), isCached);
    }
  }
});

test('a link leaves no list, and a failure keeps its status', () => {
  const { cwd, lists, compile } = project();
  assert.is(compile('main.c', '-o', 'main').exitCode, 0);
  assert.is(compile('-Dreturn=wrong', '-c', 'main.c').exitCode, 1);
  assert.equal([readdirSync(cwd), readdirSync(lists)], [['main', 'main.c', 'sys'], ['keep']]);
});

test('our flags come last, as text', () => {
  const flag = '-Dmain=main(void) { return sizeof "$a `b`"; } int unused';
  const { compile, runs } = project([flag]);
  compile('-c', 'main.c', '-o', 'main.o');
  assert.is(runs(), 7);
  const script = launcherScript('printf', [flag]);
  assert.is(execaSync('sh', ['-c', script, 'sh', '%s|%s', 'first']).stdout, `first|${flag}`);
});

test.run();
