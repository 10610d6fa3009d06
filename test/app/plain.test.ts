import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { verifyRelease } from '../../src/commands/verify.js';
import { walk } from '../../src/system/files/walk.js';
import { applicationFiles, inside } from '../support/applications.js';
import { scratch } from '../support/cli.js';
import { refusal, stage } from './stage.js';

const main = `
-compile({parse_transform, z_transform}).
-include_lib("helper/include/helper.hrl").
main(["crash"]) -> error(on_purpose);
main(["hash"]) -> crypto:hash(md5, "");
main(Args) ->
    application:load(tool),
    {ok, Word} = application:get_env(tool, word),
    io:format("~w~n", [{filename:basename(escript:script_name()), Args, Word, ?HEADER, ?FLAG, helper:value()}]),
    halt(3).`;

const own = applicationFiles('tool', { code: main, needs: ', helper' });
const helper = {
  ...applicationFiles('helper', { code: 'value() -> helped.' }),
  'include/helper.hrl': '-define(HEADER, header).',
  'priv/hook': '',
  'rebar.config': '{pre_hooks, [{compile, "echo ran >>priv/hook"}]}.',
};
const folder = scratch({
  ...own,
  ...inside('_checkouts/helper', helper),
  'src/z_transform.erl': '-module(z_transform).\n-export([parse_transform/2]).\nparse_transform(Forms, _) -> Forms.',
  'rebar.config':
    '{deps, [helper]}. {erl_opts, [{platform_define, "linux", \'FLAG\', linux}, {platform_define, "win32", \'FLAG\', windows}]}.',
  'config/sys.config': Buffer.from('\uFEFF[{tool, [{word, "é"}]}].\r\n', 'utf16le'),
});
const before = walk(folder);
const tool = await stage(folder);
const codes = (text) => `[${[...Buffer.from(text)]}]`;

test('a bundle holds only what the application needs, and its folder is not written to', () => {
  const names = readdirSync(join(tool.dir, 'lib')).map((name) => name.split('-')[0]);
  assert.equal(names, ['helper', 'kernel', 'stdlib', 'tool']);
  assert.equal(readdirSync(join(tool.dir, 'lib/tool-1.2.3')), ['ebin']);
  assert.equal(
    tool.contents.commands.map(({ name }) => name),
    ['tool', 'toolctl'],
  );
  assert.equal(walk(folder), before);
});

test("a dependency's hook runs once", () => {
  assert.is(readFileSync(join(tool.dir, 'lib/helper-1.2.3/priv/hook'), 'utf8'), 'ran\n');
});

test('a call into an application that is not declared gives a warning', () => {
  assert.match(tool.messages, /warning: tool calls the module crypto.*\n.*add crypto/);
});

test('the command gets its own name and its arguments as they are, with no environment', async () => {
  const link = join(scratch(), 'x.fcgi');
  symlinkSync(join(tool.dir, 'bin/tool'), link);
  const args = ['-sname', '--', "a 'b", '+x', '-args_file', ''];
  const { stdout, exitCode } = await execa(link, args, { reject: false, extendEnv: false, env: {} });
  assert.is(stdout, `{${codes('x.fcgi')},[${args.map(codes)}],[233],header,linux,helped}`);
  assert.is(exitCode, 3);
});

test('a crash ends the command with status 127 and leaves no dump', async () => {
  const cwd = scratch();
  const { all, exitCode } = await execa(join(tool.dir, 'bin/tool'), ['crash'], { cwd, reject: false, all: true });
  assert.equal([exitCode, all.includes('on_purpose'), readdirSync(cwd)], [127, true, []]);
});

test("configuration in the prefix's etc wins, with its variables filled in", async () => {
  mkdirSync(join(tool.dir, 'etc'));
  writeFileSync(join(tool.dir, 'etc/sys.config.src'), '[{tool, [{word, "${A}${B:-b}${UNSET}"}]}].');
  const env = { A: '&$(a)', HOME: scratch() };
  const { stdout } = await execa(join(tool.dir, 'bin/toolctl'), ['eval', 'application:get_env(tool, word)'], { env });
  assert.is(stdout, '{ok,"&$(a)b"}');
});

test('an application that is already compiled gets a release', async () => {
  const compiled = scratch({
    'ebin/done.app':
      '{application, done, [{vsn, "1"}, {modules, [done]}, {description, ""}, {registered, []}, {applications, []}]}.',
  });
  const source = scratch(applicationFiles('done', { code: 'main(_) -> io:put_chars("ran").' }));
  execaSync('erlc', ['-o', join(compiled, 'ebin'), 'src/done.erl'], { cwd: source });
  assert.is((await execa(join((await stage(compiled)).dir, 'bin/done'))).stdout, 'ran');
});

test('verify reports an application that does not boot', async () => {
  const { dir } = await stage(
    applicationFiles('ill', { keys: ', {mod, {ill, []}}', code: 'start(_, _) -> {error, no_disk}.' }),
  );
  const { ok, checks } = await verifyRelease(dir, { smoke: 'true', onMessage: () => {} });
  assert.is(ok, false);
  assert.equal(
    checks.slice(-4).map(({ name, status }) => `${name} ${status}`),
    ['boot failed', 'modules skipped', 'smoke skipped', 'stop skipped'],
  );
  assert.match(checks.at(-4).output.join('\n'), /no_disk/);
});

test("a mistake in a header is shown at the user's file and line", async () => {
  const source = scratch({
    ...applicationFiles('bad', { code: '-include("bad.hrl").' }),
    'include/bad.hrl': '\n\nf( -> 1.\n',
  });
  assert.match(await refusal(source, {}, 1), /bad\.hrl:3:\d+: syntax error/);
});

test('beams from a newer OTP are refused, with or without their compile info', async () => {
  const beam = (name) => {
    const source = scratch(applicationFiles(name));
    execaSync('erlc', [`src/${name}.erl`], { cwd: source });
    return readFileSync(join(source, `${name}.beam`));
  };
  const [told, stripped] = [beam('told'), beam('stripped')];
  told.write('9', told.indexOf('version') + 10);
  // The highest opcode that the code uses.
  stripped.writeUInt32BE(250, stripped.indexOf('Code') + 16);
  const text = await refusal({
    'releases/1/new.rel': '{release, {"new", "1"}, {erts, "13"}, [{new, "1"}]}.',
    ...inside('lib/new-1/ebin', {
      'new.app': '{application, new, [{vsn, "1"}, {modules, [told, stripped]}]}.',
      'told.beam': told,
      'stripped.beam': stripped,
    }),
  });
  assert.match(text, /ebin\/told\.beam: error: it is from OTP 28 or later/);
  assert.match(text, /ebin\/stripped\.beam: error: OTP \d+ cannot load it/);
});

test('input that cannot be bundled is refused with its cause and fix', async () => {
  const app = applicationFiles('app');
  const cases = [
    ['/no/such/folder', /no application at/],
    [{ README: '' }, /neither an OTP application nor a release\n.*src\/NAME\.app\.src/],
    [{ 'src/app.app.src': '{application, app,\n[{vsn "1"}]}.' }, /app\.app\.src.*2.*syntax error/s, 1],
    [{ 'src/app.app.src': app['src/app.app.src'].replace('1.2.3', '1;x') }, /cannot package app's version/],
    [applicationFiles('app', { needs: ', cowboy' }), /not found: cowboy/, 1],
    [{ ...app, 'c_src/app.c': '' }, /nothing has compiled.*c_src\n.*hook/],
    [{ ...app, 'config/sys.config': '[{app, []}]\n\n' }, /sys\.config:\d: error: expected "\."/],
    [{ ...app, 'config/sys.config': '{app, []}.' }, /not one list/],
  ];
  for (const [source, expected, status] of cases) assert.match(await refusal(source, {}, status), expected);
  assert.match(await refusal(app, { service: { env: { RELEASE_COOKIE: 'x' } } }), /the same cookie/);
});

test.run();
