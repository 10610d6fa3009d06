import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { namesInFile, namesInTerms, namesInText } from '../../src/package/shrink/names.js';
import { applicationFiles } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';

const erlang = (expression, cwd) => execaSync('erl', ['-noshell', '-eval', `${expression}, halt().`], { cwd }).stdout;

async function shrunk(files, app = {}) {
  const [project, out] = [scratch({ ...files, 'otp-cross.json': JSON.stringify({ app }) }), scratch()];
  const result = await cli(['package', '/usr/lib/erlang', '--app', project, '--shrink', '--verify', '--out', out]);
  if (result.exitCode === 0) execaSync('sh', ['-c', 'tar xzf *.tar.gz --strip-components=1'], { cwd: out });
  const run = (...args) =>
    execaSync(join(out, 'bin', args[0]), args.slice(1), { env: { HOME: scratch() }, reject: false, all: true });
  return { ...result, run };
}

const probe = applicationFiles('probe', {
  needs: ', xmerl',
  keys: ', {env, [{plugin, xmerl_otpsgml}]}',
  code: `main(Names) -> [io:format("~p~n", [try (list_to_atom(Name)):absent() catch error:Reason -> Reason end]) || Name <- Names].
         atom() -> xmerl_html.
         literal() -> #{name => ["xmerl_text"]}.`,
});

test('a module that is named anywhere stays, and a call to a dropped one says what to do', async () => {
  const config = { 'config/sys.config': '[{probe, [{other, xmerl_xml}]}].', 'priv/plugins.txt': 'xmerl_xs\n' };
  const { exitCode, all, run } = await shrunk({ ...probe, ...config }, { keep: ['xmerl_xlate'] });
  assert.is(exitCode, 0, all);
  const kept = ['xmerl_html', 'xmerl_text', 'xmerl_otpsgml', 'xmerl_xml', 'xmerl_xs', 'xmerl_xlate', 'inet6_tcp_dist'];
  // Only a literal of xmerl_otpsgml names this one.
  kept.push('xmerl_sgml');
  assert.equal(run('probe', ...kept, 'xmerl_sax_parser').stdout.split('\n'), [
    ...kept.map(() => 'undef'),
    "'xmerl_sax_parser was left out by --shrink; name it in app.keep'",
  ]);
});

test('a shrunk node loads its modules on demand', async () => {
  const files = { ...applicationFiles('lazy', { code: 'idle() -> ok.' }), 'config/vm.args': '-sname lazy@localhost' };
  const smoke = `[ "$(lazy rpc 'code:get_mode()')" = interactive ]`;
  const { exitCode, all } = await shrunk(files, { smoke });
  assert.is(exitCode, 0, all);
});

test('a name in app.keep that the release lacks is refused', async () => {
  const { exitCode, all } = await shrunk(probe, { keep: ['xmerl_xlat'] });
  assert.is(exitCode, 2);
  assert.match(all, /app\.keep names xmerl_xlat,.*\n.*xmerl_xlate/);
});

test('every atom, string and binary of a term is found', () => {
  const names = fc.sample(fc.stringMatching(/^[a-zA-Z][\w.@-]{0,80}$/), { seed: 1, numRuns: 150 });
  const forms = [(name) => `'${name}'`, (name) => `"${name}"`, (name) => `<<"${name}">>`];
  const term = names.map((name, index) => `{${index * 97}, #{${forms[index % 3](name)} => 1.5}}`).join();
  const folder = scratch();
  erlang(`file:write_file("term", term_to_binary([${term}]))`, folder);
  const found = namesInTerms(readFileSync(join(folder, 'term')));
  assert.equal(
    names.filter((name) => !found.includes(name)),
    [],
  );
});

test("the modules in an escript's archive are read", () => {
  const folder = scratch({ 'm.erl': '-module(m). -export([f/0]). f() -> {first_name:f(), [second_name]}.' });
  erlang(
    `{ok, m, Beam} = compile:file(m, [binary, compressed]), escript:create("e", [shebang, {archive, [{"m.beam", Beam}], []}])`,
    folder,
  );
  const found = namesInFile(readFileSync(join(folder, 'e')));
  assert.ok(found.includes('first_name') && found.includes('second_name'));
});

test("Elixir's text names its modules without their prefix", () => {
  const found = namesInText('config :a, b: Task.Supervisor.start_link(:"Elixir.URI", :zip)');
  for (const name of ['Elixir.Task.Supervisor', 'Elixir.URI', 'zip']) assert.ok(found.includes(name), name);
});

test.run();
