import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fillTemplate } from '../../src/app/bundle/template.js';
import { identify } from '../../src/app/project/detect.js';
import { walk } from '../../src/system/files/walk.js';
import { applicationFiles, commit, inside, nifModule, nifSource } from '../support/applications.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { refusal, runtime, stage } from './stage.js';

// Its makefile names gcc, and asks the running Erlang for the headers.
const dependency = scratch({
  ...applicationFiles('cpu', { code: nifModule('cpu') }),
  'c_src/cpu.c': nifSource('cpu'),
  'c_src/Makefile': `CC = false\n../priv/cpu.so: cpu.c\n\tmkdir -p ../priv\n\t$(CC) -MD -MF ../used -I$(ERLANG_ROOT_DIR)/usr/include -fPIC -shared $< -o $@\n`,
  'rebar.config': '{pre_hooks, [{compile, "make -C c_src"}]}.',
});
commit(dependency);

const umbrella = scratch({
  ...inside(
    'apps/shop',
    applicationFiles('shop', { needs: ', cpu', code: 'says() -> {first, ?PROFILE, cpu:machine()}.' }),
  ),
  'rebar.config': `
    {relx, [{release, {shop, "2.0.0"}, [shop]}, {release, {till, "3.0.0"}, [shop, sasl]}]}.
    {profiles, [{prod, [{erl_opts, [{d, 'PROFILE', prod}]}]}, {demo, [{erl_opts, [{d, 'PROFILE', demo}]}]}]}.`,
  'rebar.config.script': `[{deps, [{cpu, {git, "file://${dependency}", {branch, "main"}}}]} | CONFIG].`,
});

const [cwd, HOME] = [scratch(), scratch()];
const pack = (app, args, env = {}) =>
  cli(['package', runtime, '--app', app, '--no-strip', '--out', scratch(), '--json', ...args], {
    cwd,
    env: { HOME, ...env },
  });
async function smoked(app, args, env = {}) {
  const { exitCode, stdout, all } = await pack(app, args, env);
  assert.is(exitCode, 0, all);
  return JSON.parse(stdout).verification.checks.find(({ name }) => name === 'smoke').detail;
}
const inCopy = (ending) => join(cwd, walk(cwd).find(({ path }) => path.endsWith(ending)).path);

test('a folder is built by the tool whose files it has, and a single application by rebar3', () => {
  const plain = applicationFiles('one');
  const Makefile = 'PROJECT = one\ninclude ../../erlang.mk\n';
  for (const [files, kind, tool] of [
    [plain, 'rebar3'],
    [plain, 'rebar3', 'none'],
    [{ 'mix.exs': '', Makefile: 'all:' }, 'mix'],
    [{ 'mix.exs': '', 'rebar.config': '' }, 'mix', 'mix'],
    [{ Makefile, 'rebar.config': '' }, 'erlang.mk'],
    [{ ...plain, Makefile, 'rebar.config': '' }, 'rebar3'],
  ])
    assert.is(identify({ path: scratch(files), tool }).kind, kind, Object.keys(files).join());
  assert.throws(() => identify({ path: scratch(plain), tool: 'mix' }), /has no files for mix/);
});

test('a huge build file is refused before any tool reads it', async () => {
  const project = scratch({ ...applicationFiles('one'), 'rebar.config': '{a, b}.\n'.repeat(490_000) });
  assert.match(await refusal(project), /rebar\.config: error: a build file may have at most 1 MB/);
});

test("the compiler's script swaps Erlang's headers, and links libssl with what it needs", () => {
  const script = fillTemplate('cross-cc.sh', {
    OWN_ERLANG: '/own',
    TARGET_ERLANG: '/target',
    ATOMICS: '',
    COMPILER: "printf '%s|'",
  });
  const { stdout } = execaSync('sh', ['-c', script, 'cc', '-I/own/usr/include', 'a b.c', '-lcrypto', '-lssl']);
  assert.is(stdout, '-I/target/usr/include|a b.c|-lcrypto|-lssl|-lcrypto|');
});

test("Debian's static zlib links into a shared object", () => {
  const cwd = scratch({
    cc: fillTemplate('cross-cc.sh', { OWN_ERLANG: '/own', TARGET_ERLANG: '/target', ATOMICS: '', COMPILER: 'gcc' }),
    'nif.c': '#include <zlib.h>\nint squeeze(z_streamp stream) { return deflate(stream, Z_FINISH); }',
  });
  cpSync(execaSync('gcc', ['-print-file-name=libz.a']).stdout, join(cwd, 'libz.a'));
  execaSync('sh', ['cc', '-shared', '-fPIC', 'nif.c', '-L.', '-lz', '-o', 'nif.so'], { cwd });
  const { stdout } = execaSync('nm', ['nif.so'], { cwd });
  assert.match(stdout, / t deflate$/m);
});

test('64-bit __sync functions link and work on 32-bit PowerPC', () => {
  const cwd = scratch({
    'atomics.h': fillTemplate('wide-atomics.h', {}),
    cc: fillTemplate('cross-cc.sh', {
      OWN_ERLANG: '/own',
      TARGET_ERLANG: '/target',
      ATOMICS: 'atomics.h',
      COMPILER: 'powerpc-linux-gnu-gcc',
    }),
    'main.c': `#include <stdio.h>
      volatile long long n = 1LL << 40;
      int main(void) {
        long long sum = __sync_add_and_fetch(&n, 2), seen = __sync_val_compare_and_swap(&n, 1, 5);
        int swapped = __sync_bool_compare_and_swap(&n, sum, 7);
        return !printf("%llx %llx %d %lld", sum, seen, swapped, n);
      }`,
  });
  execaSync('sh', ['cc', '-Wall', '-Werror', '-static', 'main.c', '-o', 'main'], { cwd });
  assert.is(execaSync('qemu-ppc', ['main'], { cwd }).stdout, '10000000002 10000000002 1 7');
});

test('of several releases, one must be named', async () => {
  const { exitCode, all } = await pack(umbrella, []);
  assert.is(exitCode, 1, all);
  assert.match(all, 'fix: choose one with --release-name');
});

test("an umbrella is built in a copy, with its script, profile and dependency's NIF", async () => {
  const before = walk(umbrella);
  assert.is(
    await smoked(umbrella, ['--release-name=till', '--smoke', 'till version && till eval "shop:says()"']),
    'till 3.0.0 | {first,prod,other}',
  );
  assert.equal(walk(umbrella), before);
  assert.match(readFileSync(inCopy('/cpu/used'), 'utf8'), /_build\/app-[^/]+\/otp\/usr\/include\/erl_nif\.h/);
});

test('an edit is compiled offline, in another profile, with the dependency that was fetched before', async () => {
  rmSync(dependency, { recursive: true });
  const module = join(umbrella, 'apps/shop/src/shop.erl');
  writeFileSync(module, readFileSync(module, 'utf8').replace('first', 'later'));
  assert.is(
    await smoked(umbrella, [
      '--release-name=shop',
      '--offline',
      '--profile=demo',
      '--smoke',
      'shop eval "shop:says()"',
    ]),
    '{later,demo,other}',
  );
});

test("a mistake is reported with the user's own file, and a missing library with its fix", async () => {
  const files = { ...applicationFiles('bad'), 'c_src/bad.c': '#include <no_such_library.h>\n' };
  const project = scratch({
    ...files,
    'rebar.config': '{pre_hooks, [{compile, "sh -c \'$CC -c $PWD/c_src/bad.c\'"}]}.',
  });
  const { exitCode, all } = await pack(project, ['--profile=prod']);
  assert.is(exitCode, 1, all);
  for (const text of ['the target lacks no_such_library.h', `${project}/c_src/bad.c:1`, 'app.libraries'])
    assert.match(all, text);
  assert.match((await pack(project, ['--profile=a b'])).all, '--profile cannot be "a b"');
});

test('a mix project gets its NIF, and MIX_ENV chooses its environment', async () => {
  const project = join(scratch(), 'probe');
  cpSync(join(projectRoot, 'examples/probe'), project, { recursive: true });
  const printed = await smoked(project, ['--smoke', `PLACE=here probe eval 'IO.puts(Probe.describe())'`], {
    MIX_ENV: 'staging',
  });
  assert.is(printed, `here on ${execaSync('uname', ['-m']).stdout}`);
  assert.ok(existsSync(inCopy('/_build/staging/rel/probe')));
  assert.not.ok(existsSync(join(project, '_build')));
});

test('an escript is bundled with the applications that it calls', async () => {
  const script =
    '#!/usr/bin/env escript\n%%! -kernel mark set\nmain(Words) -> io:format("~w ~p~n", [crypto:exor(<<1>>, <<3>>), {Words, application:get_env(kernel, mark)}]).\n';
  const out = scratch();
  const { exitCode, all } = await pack(join(scratch({ 'my-tool.escript': script }), 'my-tool.escript'), ['--out', out]);
  assert.is(exitCode, 0, all);
  await execa('sh', ['-c', 'tar -xf *.tar.gz'], { cwd: out });
  assert.is((await execa(join(out, 'my-tool/bin/my_tool'), ['-x'])).stdout, '<<2>> {["-x"],{ok,set}}');
  assert.not.ok(walk(out).some(({ path }) => path.includes('/lib/ssl-')));
});

test('a program that reads files from its own escript gets that escript', async () => {
  const code =
    'main(_) -> {ok, Parts} = escript:extract(escript:script_name(), []), {ok, Files} = zip:extract(proplists:get_value(archive, Parts), [memory]), io:put_chars(proplists:get_value("words/first", Files)).';
  const project = scratch({
    ...applicationFiles('reader', { code }),
    'words/first': 'from the archive',
    'rebar.config': '{escript_incl_extra, [{"words/*", "."}]}.',
  });
  assert.is(await smoked(project, ['--profile=prod', '--smoke', 'reader']), 'from the archive');
});

test("rebar3's own libraries never stand in for a project's", async () => {
  const resource = (name) => ({
    [`${name}/ebin/${name}.app`]: `{application, ${name}, [{description, ""}, {vsn, "9.9"}, {modules, []}, {registered, []}, {applications, [kernel, stdlib]}]}.`,
  });
  // This is how rebar3 is given what erlang.mk or Gleam has compiled.
  const app = { build: { env: { ERL_LIBS: scratch({ ...resource('getopt'), ...resource('bbmustache') }) } } };
  const needing = (name) => applicationFiles('tool', { needs: `, ${name}` });
  assert.ok(existsSync(join((await stage(needing('getopt'), app)).dir, 'lib/getopt-9.9')));
  assert.match(await refusal(needing('getopt'), {}, 1), /not found: getopt/);
  assert.match(await refusal(needing('relx'), app, 1), "rebar3's own relx");
});

test.run();
