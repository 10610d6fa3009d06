import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { verifyRelease } from '../../src/commands/verify.js';
import { walk } from '../../src/system/files/walk.js';
import { applicationFiles } from '../support/applications.js';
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
};
const folder = scratch({
  ...own,
  ...Object.fromEntries(Object.entries(helper).map(([path, text]) => [`_checkouts/helper/${path}`, text])),
  'src/tool.app.src': `\uFEFF${own['src/tool.app.src']}\r\n`,
  'src/z_transform.erl': '-module(z_transform).\n-export([parse_transform/2]).\nparse_transform(Forms, _) -> Forms.',
  'rebar.config':
    '\uFEFF{erl_opts, [{platform_define, "linux", \'FLAG\', linux}, {platform_define, "win32", \'FLAG\', windows}]}.',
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

test('a call into an application that is not declared gives a warning', () => {
  assert.match(tool.messages, /tool\.app\.src: warning: tool calls the module crypto.*\n.*add crypto/);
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
  assert.match(await refusal(source), `${source}/include/bad.hrl:3: error: syntax error`);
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
  const resource = '{application, new, [{vsn, "1"}, {modules, [told, stripped]}]}.';
  const text = await refusal({ 'ebin/new.app': resource, 'ebin/told.beam': told, 'ebin/stripped.beam': stripped });
  assert.match(text, /ebin\/told\.beam: error: it is from OTP 28 or later/);
  assert.match(text, /ebin\/stripped\.beam: error: OTP \d+ cannot load it/);
});

test('input that cannot be bundled is refused with its cause and fix', async () => {
  const app = applicationFiles('app');
  const cases = [
    ['/no/such/folder', /no application at/],
    [{ README: '' }, /neither an OTP application nor a release\n.*src\/NAME\.app\.src/],

    [{ 'src/app.app.src': '{application, app,\n[{vsn "1"}]}.' }, /app\.app\.src:2: error: expected/],
    [{ 'src/app.app.src': '{application, app, [{vsn, "1;rm x"}]}.' }, /cannot package app's version/],
    [{ 'src/app.app.src': '{application, app, [{vsn, git}]}.' }, /no git tag/],
    [applicationFiles('app', { needs: ', cowboy' }), /app needs cowboy.*\n.*rebar3 compile/],
    [applicationFiles('app', { needs: ', hipe' }), /app needs hipe, which the target's runtime does not have/],
    [{ ...app, 'config/sys.config': '[{app, []}]\n\n' }, /sys\.config:\d: error: expected "\."/],
    [{ ...app, 'config/sys.config': '{app, []}.' }, /not one list/],
  ];
  for (const [source, expected] of cases) assert.match(await refusal(source), expected);
  assert.match(await refusal(app, { service: { env: { RELEASE_COOKIE: 'x' } } }), /the same cookie/);
});

test.run();
