import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { arePinned } from '../../src/app/project/downloads.js';
import { reuseAfter } from '../../src/app/project/reuse.js';
import { writeAtomically } from '../../src/system/files/atomic.js';
import { digestOfFile } from '../../src/system/files/digest.js';
import { walk } from '../../src/system/files/walk.js';
import { applicationFiles, commit, git, inside } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';
import { runtime, stage } from './stage.js';

const seed = Number(process.env.OTP_CROSS_TEST_SEED ?? 24);

/** Bundles a project from a folder that holds its earlier builds, and gives each file's digest. */
async function ship(project, cwd) {
  process.chdir(cwd);
  const { dir } = await stage(project);
  return walk(dir).map(({ path, kind }) => `${path} ${kind === 'file' ? digestOfFile(join(dir, path)) : kind}`);
}

function replace(file, from, to) {
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll(from, to));
}

/** Makes each change, in an order that the seed gives. */
async function compareWithClean(project, changes) {
  const cwd = scratch();
  const names = Object.keys(changes);
  const [order] = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed, numRuns: 1 });
  let last = await ship(project, cwd);
  for (const name of order) {
    changes[name]();
    const next = await ship(project, cwd);
    // Elixir's beams hold the path of their sources, so the clean build is made in the same place.
    renameSync(cwd, `${cwd}-aside`);
    mkdirSync(cwd);
    const clean = await ship(project, cwd);
    rmSync(cwd, { recursive: true });
    renameSync(`${cwd}-aside`, cwd);
    const differences = [...next, ...clean].filter((line) => !next.includes(line) || !clean.includes(line));
    assert.equal(differences, [], `after ${name}, in ${order}`);
    assert.not.equal(next, last, `${name} changed nothing`);
    last = next;
  }
}

/** A repository whose tags v1 and v2 differ in their code alone. */
function library() {
  const folder = commit(
    scratch({ ...applicationFiles('util', { code: 'value() -> one.' }), 'rebar.config': '' }),
    'v1',
  );
  replace(join(folder, 'src/util.erl'), 'one', 'two');
  return commit(folder, 'v2');
}

function rebarProject(util) {
  const lock = (tag) => `[{<<"util">>,{git,"file://${util}",{ref,"${git(util, 'rev-parse', tag)}"}},0}].\n`;
  const project = scratch({
    ...applicationFiles('shop', { needs: ', util, near', code: '-include("shop.hrl").\nvalue() -> {first, ?WORD}.' }),
    ...inside('_checkouts/near', applicationFiles('near', { code: 'value() -> near.' })),
    'src/shop.hrl': '-define(WORD, early).',
    'src/spare.erl': '-module(spare).',
    'src/old.erl': '-module(old).',
    'priv/note': 'a note',
    'rebar.config': `{deps, [near, {util, {git, "file://${util}", {tag, "v1"}}}]}.
      {relx, [{release, {shop, git}, [shop]}]}.`,
    'rebar.lock': lock('v1'),
  });
  return { project: commit(project, 'v1.0.0'), at: (path) => join(project, path), lock };
}

test('after any change to a rebar3 project, the package is that of a clean build', async () => {
  const { project, at, lock } = rebarProject(library());
  await compareWithClean(project, {
    'an edited module': () => replace(at('src/shop.erl'), 'first', 'later'),
    'an edited header': () => replace(at('src/shop.hrl'), 'early', 'later'),
    'a deleted module': () => rmSync(at('src/spare.erl')),
    'a renamed module': () => {
      renameSync(at('src/old.erl'), at('src/new.erl'));
      replace(at('src/new.erl'), 'old', 'new');
    },
    'a renamed file in priv': () => renameSync(at('priv/note'), at('priv/letter')),
    'an edited checkout': () => replace(at('_checkouts/near/src/near.erl'), '-> near', '-> here'),
    'a raised dependency': () => writeFileSync(at('rebar.lock'), lock('v2')),
    'a new tag': () => commit(project, 'v1.1.0'),
  });
});

test('after any change to a mix project, the package is that of a clean build', async () => {
  const util = library();
  const mixFile = (name, dependencies = '') => `defmodule :${name}_project do
    use Mix.Project
    def project, do: [app: :${name}, version: String.trim(File.read!(Path.join(__DIR__, "../VERSION"))), deps: [${dependencies}]]
  end`;
  const top = scratch({
    VERSION: '1.0.0',
    'near/mix.exs': mixFile('near'),
    'near/lib/near.ex': 'defmodule Near do defmacro word, do: :early end',
    'shop/mix.exs': mixFile('shop', `{:near, path: "../near"}, {:util, git: "file://${util}", tag: "v1"}`),
    'shop/mix.lock': `%{\n  "util": {:git, "file://${util}", "${git(util, 'rev-parse', 'v1')}", [tag: "v1"]},\n}\n`,
    'shop/lib/shop.ex': 'defmodule Shop do require Near; def value, do: {:first, Near.word()} end',
    'shop/lib/spare.ex': 'defmodule Spare do end',
  });
  const at = (path) => join(top, path);
  git(top, 'clone', '-q', '-b', 'v1', `file://${util}`, 'shop/deps/util');
  writeFileSync(at('.gitignore'), 'deps\n');
  await compareWithClean(join(commit(top), 'shop'), {
    'an edited module': () => replace(at('shop/lib/shop.ex'), 'first', 'later'),
    'a deleted module': () => rmSync(at('shop/lib/spare.ex')),
    'an edited path dependency': () => replace(at('near/lib/near.ex'), 'early', 'later'),
    'an edit under deps': () => appendFileSync(at('shop/deps/util/src/util.erl'), 'more() -> more.\n'),
    'a new version beside the project': () => writeFileSync(at('VERSION'), '1.0.1'),
  });
});

test('an edited module is all that is compiled again, and a new one leaves the dependencies compiled', async () => {
  const { project, at } = rebarProject(library());
  // rebar3 3.24 builds again the dependencies that it orders after a checkout.
  rmSync(at('_checkouts'), { recursive: true });
  replace(at('rebar.config'), 'near, ', '');
  replace(at('src/shop.app.src'), ', near', '');
  const cwd = scratch();
  const dates = async () => {
    await ship(project, cwd);
    const beams = ['default/lib/util/ebin/util.beam', 'prod/lib/shop/ebin/old.beam', 'prod/lib/shop/ebin/shop.beam'];
    const paths = walk(cwd).map(({ path }) => join(cwd, path));
    return beams.map((beam) => statSync(paths.find((path) => path.endsWith(beam))).mtimeMs);
  };
  replace(at('src/shop.erl'), 'first', 'second');
  const first = await dates();
  replace(at('src/shop.erl'), 'second', 'third');
  const second = await dates();
  writeFileSync(at('src/more.erl'), '-module(more).');
  const third = await dates();
  const kept = (before, after) => before.map((date, index) => date === after[index]);
  assert.equal(kept(first, second), [true, true, false]);
  assert.equal(kept(second, third), [true, false, false]);
});

test('a lock file pins the dependencies even if the tool drops those that are not used', () => {
  const entry = (name, sum) => `{<<"${name}">>, <<"${sum}">>}`;
  const [user, top] = [scratch({ 'rebar.lock': entry('used', 'A') + entry('spare', 'B') }), scratch()];
  const after = (text, name) => {
    writeAtomically(`${top}${user}/rebar.lock`, text);
    return arePinned([`${top}${user}/lib/${name}`], `${top}${user}/rebar.lock`, top);
  };
  const fetches = [after(entry('used', 'A'), 'used'), after(entry('used', 'C'), 'used'), after('', 'new')];
  assert.equal(fetches, [true, false, false]);
});

test('a change that is not to a module or to git keeps nothing', () => {
  const before = { '/p/src/a.erl': '1', '/p/deps/d/src/d.erl': '1', '/p/vars.config': '1', '/p/.git/HEAD': '1' };
  const after = (path) =>
    reuseAfter({ 'its files': before }, { 'its files': { ...before, [path]: '2' } }, ['/p/deps/d']);
  assert.is(reuseAfter({ 'its settings': { '': '1' } }, { 'its settings': { '': '2' } }, []), 'nothing');
  assert.equal([...Object.keys(before), '/p/src/new.erl'].map(after), [
    'everything',
    'nothing',
    'nothing',
    'dependencies',
    'dependencies',
  ]);
});

test('a file that an interrupted hook half wrote is not packaged', async () => {
  const marks = scratch({ slow: '' });
  const project = scratch({
    ...applicationFiles('hooked'),
    'priv/keep': '',
    'hook.sh': `[ ! -f priv/table ] || exit 0
      echo half >priv/table
      [ ! -f ${marks}/slow ] || { touch ${marks}/started; sleep 60; }
      echo whole >>priv/table`,
    'rebar.config': '{pre_hooks, [{compile, "sh hook.sh"}]}.',
  });
  const cwd = scratch();
  const running = cli(['package', runtime, '--app', commit(project), '--out', scratch()], { cwd });
  while (!existsSync(join(marks, 'started')) && running.exitCode === null) await sleep(50);
  running.kill('SIGINT');
  assert.is((await running).exitCode, 130);
  rmSync(join(marks, 'slow'));
  process.chdir(cwd);
  const { dir } = await stage(project);
  assert.is(readFileSync(join(dir, 'lib/hooked-1.2.3/priv/table'), 'utf8'), 'half\nwhole\n');
});

test.run();
