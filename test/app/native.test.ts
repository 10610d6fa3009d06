import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { keepHeaders } from '../../src/app/native/headers.js';
import { crossEnvironment } from '../../src/commands/env.js';
import { readElf } from '../../src/readers/elf/read.js';
import { applicationFiles, nifModule, nifSource } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { refusal, runtime, stage } from './stage.js';

const powerpc = 20;

function foreignLibrary() {
  const cwd = scratch({ 'x.c': 'int x;' });
  execaSync('powerpc-linux-gnu-gcc', ['-shared', '-o', 'x.so', 'x.c'], { cwd });
  return readFileSync(join(cwd, 'x.so'));
}

const library = foreignLibrary();
const withNif = (name) => ({ ...applicationFiles(name, { code: nifModule(name) }), [`priv/${name}.so`]: library });
const nif = withNif('nif');
const recipes = {
  bare: { 'c_src/a b/x.c': nifSource('bare') },
  specs: {
    'c_src/x.cc': `#ifndef FROM_PORT_ENV\n#error no flags\n#endif\n${nifSource('specs')}`,
    'c_src/unused.c': '#error not in the spec',
    'rebar.config': `{port_specs, [{"linux", "priv/specs.so", ["c_src/*.cc"]}, {"win32", "priv/w.so", ["c_src/*.c"]}]}.
                     {port_env, [{"CXXFLAGS", "$CXXFLAGS -DFROM_PORT_ENV"}]}.`,
  },
  made: {
    'c_src/x.c': nifSource('made'),
    'c_src/x.o': library,
    'c_src/Makefile':
      'CC = false\nCFLAGS += -fPIC -I$(ERTS_INCLUDE_DIR)\n../priv/made.so: x.o\n\t$(CC) -shared -o $@ $<\n',
  },
};

test("bare sources, port_specs and a makefile each replace another machine's NIF", async () => {
  const dependencies = Object.entries(recipes).flatMap(([name, files]) =>
    Object.entries({ ...withNif(name), ...files }).map(([path, content]) => [`deps/${name}/${path}`, content]),
  );
  const top = applicationFiles('top', { needs: ', bare, specs, made' });
  const { dir } = await stage({ ...top, ...Object.fromEntries(dependencies) });
  const { stdout } = await execa(join(dir, 'bin/top'), ['eval', '[is_atom(M:machine()) || M <- [bare, specs, made]]']);
  assert.is(stdout, '[true,true,true]');
});

test('any other foreign binary is refused by name', async () => {
  const text = await refusal({
    ...nif,
    'priv/bin/mac': Buffer.from('cffaedfe0c000001', 'hex'),
    'priv/MZ': 'MZ is text',
  });
  assert.match(
    text,
    /\n +lib\/nif-1\.2\.3\/priv\/bin\/mac is macOS code\n +lib\/nif-1\.2\.3\/priv\/nif\.so is Linux code for powerpc.*\n +fix:/,
  );
});

test("a c_src that does not compile fails with the compiler's words", async () => {
  assert.match(await refusal({ ...nif, 'c_src/nif.c': '\n#error broken' }, {}, 1), /c_src\/nif\.c:2:.*broken/);
});

test("env gives make the target's compiler, and the headers once a ship has kept them", async () => {
  const messages = [];
  const early = await crossEnvironment({ target: 'ppc', onMessage: (line) => messages.push(line) });
  assert.equal([early.CC, early.ERTS_INCLUDE_DIR], ['powerpc-linux-gnu-gcc', undefined]);
  assert.match(messages[0], /warning: the target's erl_nif\.h is not at hand/);

  const variables = { CFLAGS: '-O1 -DTEXT=$a' };
  const conf = { host: 'powerpc-linux-gnu', variables, lines: {}, exports: {}, args: [] };
  await keepHeaders(runtime, { format: 1, otpVersion: '25', conf }, quietContext());
  const { stdout } = await cli(['env', '--target', 'ppc']);
  const cwd = scratch({
    'x.c': 'int x;',
    Makefile: 'x.so: x.c\n\ttest -f $(ERTS_INCLUDE_DIR)/erl_nif.h\n\t$(CC) -shared -o $@ $<\n',
  });
  const made = await execa('sh', ['-c', 'eval "$1" && make -s && echo "$CFLAGS"', 'sh', stdout], { cwd });
  assert.is(made.stdout, "-O1 '-DTEXT=$a'");
  assert.is(readElf(join(cwd, 'x.so')).machine, powerpc);
});

test('env needs a target, and one that fits the release', async () => {
  const failure = (options) => crossEnvironment(options).then(assert.unreachable, ({ message }) => message);
  assert.match(await failure({}), /no target was named/);
  assert.match(await failure({ target: 'ppc', release: runtime }), /not for ppc/);
});

test.run();
