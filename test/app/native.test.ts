import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { keepHeaders } from '../../src/app/native/headers.js';
import { crossEnvironment } from '../../src/commands/env.js';
import { readElf } from '../../src/readers/elf/read.js';
import { applicationFiles, commit, inside, nifModule, nifSource, rebar3Release } from '../support/applications.js';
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
const hooked = (name, command, more = {}) => ({
  ...withNif(name),
  'c_src/x.c': nifSource(name),
  'rebar.config': `{pre_hooks, [{compile, "${command}"}]}.`,
  ...more,
});
const made = (name) =>
  hooked(name, 'make -C c_src', {
    'c_src/x.o': library,
    'c_src/Makefile': `CC = false\nCFLAGS += -fPIC -I$(ERTS_INCLUDE_DIR)\n../priv/${name}.so: x.o\n\tmkdir -p ../priv\n\t$(CC) -shared -o $@ $<\n`,
  });

/** A NIF that this machine loads, and whose `machine/0` gives `word`. */
function localNif(name, word) {
  const cwd = scratch({ 'x.c': nifSource(name).replace('"other"', `"${word}"`) });
  execaSync('cc', ['-shared', '-fPIC', `-I${runtime}/usr/include`, '-o', 'x.so', 'x.c'], { cwd });
  return { [`priv/${name}.so`]: readFileSync(join(cwd, 'x.so')) };
}

test("what the user's own build left is compiled again, and a NIF that nothing builds is kept", async () => {
  const guarded = "sh -c 'test -f priv/guarded.so || $CC -shared -fPIC $ERL_CFLAGS -o priv/guarded.so c_src/x.c'";
  const fetched = commit(scratch({ ...made('fetched'), '.gitignore': '*.o\n*.so\n' }));
  const project = scratch({
    ...applicationFiles('top', { needs: ', made, guarded, ready, fetched' }),
    ...inside('_checkouts/made', made('made')),
    ...inside('_checkouts/guarded', hooked('guarded', guarded, localNif('guarded', 'stale'))),
    ...inside('_checkouts/ready', { ...withNif('ready'), ...localNif('ready', 'ready') }),
    ...inside('_build/default/lib/fetched', localNif('fetched', 'stale')),
    'rebar.config': '{deps, [made, guarded, ready, {fetched, {git, "file:///nowhere", {branch, "main"}}}]}.',
  });
  cpSync(fetched, join(project, '_build/default/lib/fetched'), { recursive: true, force: false });
  const { dir, messages } = await stage(project, {}, { offline: true });
  const words = '[M:machine() || M <- [made, guarded, ready, fetched]]';
  assert.is((await execa(join(dir, 'bin/top'), ['eval', words])).stdout, '[other,other,ready,other]');
  assert.match(messages, `does not build ${project}/_checkouts/ready/priv/ready.so`);
});

test('a port program that a hook builds only if it is missing is built again', async () => {
  const project = scratch({
    ...applicationFiles('port'),
    'c_src/port.c': 'int main(void) { return 7; }',
    'rebar.config': `{pre_hooks, [{compile, "sh -c 'test -f priv/port || $CC -o priv/port c_src/port.c'"}]}.`,
  });
  for (const name of ['port', 'ready']) cpSync('/bin/true', join(project, 'priv', name));
  const priv = join((await stage(project)).dir, 'lib/port-1.2.3/priv');
  const statuses = ['port', 'ready'].map((name) => execaSync(join(priv, name), { reject: false }).exitCode);
  assert.equal(statuses, [7, 0]);
});

test("a ready release with another machine's NIF is built again from its project", async () => {
  const release = await rebar3Release();
  writeFileSync(join(release, 'lib/adder-1.2.3/priv/adder.so'), library);
  const { dir } = await stage(release);
  assert.is(readElf(join(dir, 'lib/adder-1.2.3/priv/adder.so')).machine, readElf(process.execPath).machine);
});

test('any other foreign binary is refused by name', async () => {
  const text = await refusal({
    ...nif,
    'priv/mac.so': Buffer.from('cffaedfe0c000001', 'hex'),
    'priv/MZ': 'MZ is text',
  });
  assert.match(
    text,
    /\n +lib\/nif-1\.2\.3\/priv\/mac\.so is macOS code\n +lib\/nif-1\.2\.3\/priv\/nif\.so is Linux code for powerpc.*\n +fix:/,
  );
});

test("a c_src that does not compile fails with the compiler's words", async () => {
  assert.match(await refusal({ ...made('nif'), 'c_src/x.c': '\n#error broken' }, {}, 1), /x\.c:2:.*broken/);
});

test("env gives make the target's compiler, and the headers once a ship has kept them", async () => {
  const messages = [];
  const early = await crossEnvironment({ target: 'ppc', onMessage: (line) => messages.push(line) });
  assert.equal([early.CC, early.ERTS_INCLUDE_DIR], ['powerpc-linux-gnu-gcc', undefined]);
  assert.match(messages[0], /warning: the target's erl_nif\.h is not at hand/);

  const variables = { CFLAGS: '-O1 -DTEXT=$a' };
  const conf = { host: 'powerpc-linux-gnu', variables, lines: {}, exports: {}, args: [] };
  await keepHeaders(runtime, { format: 1, otpVersion: '25', conf }, 'a digest', quietContext());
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
