import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, lstatSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { onDisk } from '../../src/system/files/names.js';
import { walk } from '../../src/system/files/walk.js';
import { applicationFiles, commit, git, inside } from '../support/applications.js';
import { projectRoot, scratch } from '../support/cli.js';
import { holders, refusal, runtime, stage } from './stage.js';

const survey = (folder) => walk(folder).map(({ path }) => `${path} ${lstatSync(onDisk(folder, path)).mtimeMs}`);

let projects = 0;
const mixFile = (settings) => `defmodule Project${++projects} do
  use Mix.Project
  def project, do: [version: "1.0.0", ${settings}]
end`;

test('priv arrives whole, with its modes, and the build leaves the project as it was', async () => {
  const project = scratch({
    ...applicationFiles('shop'),
    'priv/js/node_modules/pad/index.js': '',
    'priv/_build/deps/page.o': '',
    'priv/key': 'secret',
    'rebar.config': '{pre_hooks, [{compile, "touch priv/made src/shop.erl"}]}.',
  });
  const latin1 = 'priv/caf\udce9';
  writeFileSync(onDisk(project, latin1), '');
  cpSync('/bin/true', join(project, 'priv/ready-made'));
  chmodSync(join(project, 'priv/key'), 0o400);
  const before = survey(project);
  const home = join((await stage(project)).dir, 'lib/shop-1.2.3');
  for (const path of ['priv/js/node_modules/pad/index.js', 'priv/_build/deps/page.o', 'priv/ready-made', latin1])
    assert.ok(existsSync(onDisk(home, path)), path);
  assert.is(lstatSync(join(home, 'priv/key')).mode & 0o077, 0);
  assert.equal(survey(project), before);
});

test('a worktree, and a submodule, each get the version of their own tag', async () => {
  const files = { ...applicationFiles('shop'), 'rebar.config': '{relx, [{release, {shop, git}, [shop]}]}.' };
  const origin = commit(scratch(files), 'v3.1.4');
  const [worktree, outer] = [join(scratch(), 'tree'), commit(scratch(), 'v9.9.9')];
  git(origin, 'worktree', 'add', '-q', worktree);
  git(outer, '-c', 'protocol.file.allow=always', 'submodule', 'add', '-q', origin, 'inner');
  const before = [origin, outer].map(survey);
  for (const project of [worktree, join(outer, 'inner')])
    assert.ok(existsSync(join((await stage(project)).dir, 'releases/3.1.4')), project);
  assert.equal([origin, outer].map(survey), before);
});

test("an umbrella's child builds, with nothing written in the umbrella or in a dependency at an absolute path", async () => {
  const far = scratch({
    'mix.exs': mixFile('app: :far'),
    'lib/far.ex': 'File.write!("trace", ""); defmodule Far do end',
  });
  const shared =
    'build_path: "../../_build", config_path: "../../config/config.exs", deps_path: "../../deps", lockfile: "../../mix.lock"';
  const umbrella = scratch({
    'mix.exs': mixFile('apps_path: "apps"'),
    'config/config.exs': 'import Config\nconfig :web, word: :from_umbrella',
    '_build/prod/lib/web/ebin/stale': '',
    'apps/core/mix.exs': mixFile(`app: :core, ${shared}, deps: [{:far, path: "${far}"}]`),
    'apps/web/mix.exs': mixFile(`app: :web, ${shared}, deps: [{:core, in_umbrella: true}]`),
  });
  const before = [umbrella, far].map(survey);
  const { dir } = await stage(join(umbrella, 'apps/web'));
  assert.ok(existsSync(join(dir, 'lib/far-1.0.0/ebin/Elixir.Far.beam')));
  assert.match(readFileSync(join(dir, 'releases/1.0.0/sys.config'), 'utf8'), 'from_umbrella');
  assert.equal([umbrella, far].map(survey), before);
});

test('mix is given rebar3 before it fetches an Erlang dependency', async () => {
  const util = commit(scratch({ ...applicationFiles('util'), 'rebar.config': '' }));
  // mix would look for a rebar3 to download in this empty folder.
  const env = { MIX_HOME: scratch(), HEX_MIRROR: scratch(), HEX_BUILDS_URL: scratch() };
  const files = { 'mix.exs': mixFile(`app: :shop, deps: [{:util, git: "file://${util}"}]`) };
  const { dir } = await stage(files, { build: { env, commands: ['test -x "$MIX_REBAR3"'] } });
  assert.ok(existsSync(join(dir, 'lib/util-1.2.3/ebin/util.beam')));
});

test('a checkout that is a link is built in a copy', async () => {
  const near = scratch({ ...applicationFiles('near'), 'rebar.config': '{pre_hooks, [{compile, "touch trace"}]}.' });
  const project = scratch({ ...applicationFiles('shop', { needs: ', near' }), 'rebar.config': '{deps, [near]}.' });
  mkdirSync(join(project, '_checkouts'));
  symlinkSync(near, join(project, '_checkouts/near'));
  const before = survey(near);
  assert.ok(existsSync(join((await stage(project)).dir, 'lib/near-1.2.3/ebin/near.beam')));
  assert.equal(survey(near), before);
});

test('a release in development mode, for a runtime that is not here, gets real files', async () => {
  const settings = '{dev_mode, true}, {include_erts, "/no/erts"}, {system_libs, "/no/lib"}';
  const config = `{relx, [{release, {shop, "1"}, [shop], [{mode, dev}]}, ${settings}]}.`;
  const { dir } = await stage({ ...applicationFiles('shop'), 'rebar.config': config });
  assert.equal(
    walk(dir).filter(({ kind }) => kind === 'link'),
    [],
  );
  assert.ok(existsSync(join(dir, 'lib/shop-1.2.3/ebin/shop.beam')));
});

test('app.build runs first, even where the build file needs it, and its variables stay out of logs', async () => {
  const project = scratch({
    ...applicationFiles('shop', { code: 'value() -> ?WORD.' }),
    'rebar.config.script': `{ok, [Word]} = file:consult("vars.config"), [{erl_opts, [{d, 'WORD', Word}]} | CONFIG].`,
  });
  const build = {
    commands: ['test "${#PLAIN}" = 11', 'echo configured. >>vars.config'],
    env: { PLAIN: 'never-shown' },
  };
  process.chdir(scratch());
  const { dir } = await stage(project, { build });
  assert.is((await execa(join(dir, 'bin/shop'), ['eval', 'shop:value()'])).stdout, 'configured');
  assert.equal([...holders(process.cwd(), 'never-shown'), ...holders(dir, 'never-shown')], []);
  assert.not.ok(existsSync(join(project, 'vars.config')));
  assert.match(await refusal(project, { build: { commands: ['echo no such tool; false'] } }, 1), '| no such tool');
});

test('a mix project with an assets.deploy alias has its assets made, after it is compiled', async () => {
  const deploy =
    'fn _ -> File.write!("priv/static/app.js", [File.read!("priv/static/tool"), File.read!("hook.js")]) end';
  const { dir } = await stage({
    'mix.exs': mixFile(
      `app: :web, aliases: ["assets.setup": ["cmd cp tool priv/static"], "assets.deploy": [${deploy}]]`,
    ),
    'lib/web.ex': 'File.write!("hook.js", "hook")',
    'priv/static/robots.txt': '',
    tool: 'tool ',
  });
  assert.is(readFileSync(join(dir, 'lib/web-1.0.0/priv/static/app.js'), 'utf8'), 'tool hook');
});

test("a dependency that cannot be had fails in its tool's words, with no guess about the network", async () => {
  const util = commit(scratch(applicationFiles('util')));
  const rebar = { 'rebar.config': `{deps, [{util, {git, "file://${util}", {tag, "v7"}}}]}.` };
  for (const [files, words] of [
    [{ ...applicationFiles('shop'), ...rebar }, /v7 not found/],
    [{ 'mix.exs': mixFile('app: :shop, deps: [{:gone, path: "../gone"}]') }, /gone.*\n.*not available/],
    [
      {
        'mix.exs': mixFile('app: :shop, deps: [{:near, "~> 2.0", path: "near"}]'),
        ...inside('near', { 'mix.exs': mixFile('app: :near') }),
      },
      /does not match the requirement "~> 2\.0", got "1\.0\.0"/,
    ],
  ]) {
    const text = await refusal(files, {}, 1);
    assert.match(text, words);
    assert.not.match(text, /network/);
  }
});

test('a command whose failure rebar3 keeps to itself is shown, with its output', async () => {
  // The port compiler runs its linker as rebar3 runs this.
  const app = '{application, shop, [{vsn, {cmd, "sh version"}}, {applications, [kernel, stdlib]}]}.';
  const files = { ...applicationFiles('shop'), 'src/shop.app.src': app, version: 'echo no version; exit 1' };
  assert.match(await refusal(files, {}, 1), /\| no version$/m);
});

test('offline, a fetched dependency that the lock file has left behind is not used', async () => {
  const util = commit(scratch(applicationFiles('util')));
  const project = scratch({ ...applicationFiles('shop', { needs: ', util' }), 'rebar.config': '{deps, [util]}.' });
  git(project, 'clone', '-q', `file://${util}`, '_build/default/lib/util');
  writeFileSync(join(util, 'src/added.erl'), '-module(added).');
  const source = `{git,"file://${util}",{ref,"${git(commit(util), 'rev-parse', 'HEAD')}"}}`;
  writeFileSync(join(project, 'rebar.lock'), `[{<<"util">>,${source},0}].`);
  const { dir } = await stage(project, {}, { offline: true });
  assert.ok(existsSync(join(dir, 'lib/util-1.2.3/ebin/added.beam')));
});

test('offline, rebar3 does not ask Hex for a missing dependency', async () => {
  const asked = [];
  const server = createServer((request, response) => response.writeHead(404).end(void asked.push(request.url)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const HEX_CDN = `http://127.0.0.1:${server.address().port}`;
  const app = { build: { env: { HEX_CDN, HOME: scratch() } } };
  const files = { ...applicationFiles('shop'), 'rebar.config': '{deps, [{gone, "1.0.0"}]}.' };
  const requests = async (offline) => {
    assert.match(await stage(files, app, { offline }).then(assert.unreachable, String), 'gone');
    return asked.splice(0).length > 0;
  };
  try {
    assert.equal([await requests(false), await requests(true)], [true, false]);
  } finally {
    server.close();
  }
});

test('a user who is not root ships a read-only project from its own folder', async () => {
  const project = commit(scratch({ ...applicationFiles('shop'), 'priv/data': '' }));
  const home = scratch();
  execaSync('chmod', ['-R', 'a=rX', project]);
  chmodSync(home, 0o777);
  // Root may write anywhere, unless it gives up that right.
  const drop = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search,-fowner'] : [];
  const [file, ...args] = [...drop, join(projectRoot, 'build'), 'package', runtime, '--app', '.', '--out', home];
  const { exitCode, all } = await execa(file, args, { cwd: project, env: { HOME: home }, all: true, reject: false });
  execaSync('chmod', ['-R', 'u+w', project]);
  assert.is(exitCode, 0, all);
  assert.not.ok(existsSync(join(project, '_build')));
});

test.run();
