import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withErlcServer } from '../../../src/build/erlc/server.js';
import { projectRoot, scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

const client = join(scratch(), 'client');
execaSync('cc', ['-Wall', '-Werror', '-o', client, join(projectRoot, 'templates/erlc/client.c')]);

const transform = (value) => `-module(pt). -export([parse_transform/2]).
parse_transform([F, M | Forms], _) -> [F, M, {attribute, 1, stamp, ${value}} | Forms].\n`;
const files = {
  'bootstrap/bin/erl': '#!/bin/sh\nexec /usr/bin/erl "$@"\n',
  'first/.keep': '',
  'second/value.hrl': '-define(VALUE, from_second).\n',
  'pt.erl': transform('stamp_one'),
  'm.erl':
    '-module(m). -compile({parse_transform, pt}). -export([f/0]).\n-include("value.hrl").\nf() -> ?VALUE.\ng() -> unused.\n',
};

/** Gives `work` an erlc, and gives what the server counted. */
function serve(root, work) {
  return withErlcServer(quietContext(), (socket) =>
    work(async (args, more = {}) => {
      const path = `${root}/bootstrap/bin:${process.env.PATH}`;
      const env = { ERL_TOP: root, PATH: path, ERLC_EMULATOR: client, OTP_CROSS_ERLC_SOCKET: socket, ...more };
      return execa('erlc', args, { cwd: root, env, reject: false, all: true });
    }),
  );
}

// OTP 27's erlc takes `.` off the code path.
const compileM = ['-W', '-pa', 'first/..', '-Ifirst', '-Isecond', 'm.erl'];
const beam = (root) => readFileSync(join(root, 'm.beam'), 'latin1');

test("a result is erlc's own, and is reused in another tree with its warnings", async () => {
  const [one, two] = [scratch(files), scratch(files)];
  const compileBoth = async (erlc) => {
    await erlc(['pt.erl']);
    assert.match((await erlc(compileM)).all, 'function g/0 is unused');
  };
  assert.equal(await serve(one, compileBoth), { cached: 0, compiled: 2, passed: 0 });
  assert.equal(await serve(two, compileBoth), { cached: 2, compiled: 0, passed: 0 });
  execaSync('erlc', compileM, { cwd: one });
  assert.is(beam(two), beam(one));
});

test('everything that affects a module is part of its key', async () => {
  const root = scratch(files);
  await serve(root, async (erlc) => {
    const after = async (change, args = [], env = {}) => {
      await change();
      assert.is((await erlc([...args, ...compileM], env)).exitCode, 0);
      return beam(root);
    };
    const retransform = (value) => () => {
      writeFileSync(join(root, 'pt.erl'), transform(value));
      return erlc(['pt.erl']);
    };
    const shadow = join(root, 'first/value.hrl');
    assert.match(await after(retransform('stamp_one')), 'from_second');
    assert.match(await after(() => writeFileSync(shadow, '-define(VALUE, from_first).\n')), 'from_first');
    assert.match(await after(() => rmSync(shadow)), 'from_second');
    assert.match(await after(retransform('stamp_two')), 'stamp_two');
    assert.match(await after(() => {}, ['+{compile_info,[{note,by_flag}]}']), 'by_flag');
    assert.match(await after(() => {}, [], { ERL_COMPILER_OPTIONS: '[{compile_info,[{note,by_env}]}]' }), 'by_env');
    assert.match(await after(retransform('list_to_atom(os:getenv("STAMP"))'), [], { STAMP: 'monday' }), 'monday');
    assert.match(await after(() => {}, [], { STAMP: 'friday' }), 'friday');
    assert.match(await after(retransform('os:cmd("cat day")')), 'No such file');
    assert.match(await after(() => writeFileSync(join(root, 'day'), 'sunday')), 'sunday');
  });
});

test("an error is the real erlc's, and a server that is gone is no error", async () => {
  const root = scratch({ ...files, 'bad.erl': '-module(bad).\nf( -> 1.\n' });
  await serve(root, async (erlc) => {
    const { exitCode, all } = await erlc(['bad.erl']);
    assert.is(exitCode, 1);
    assert.match(all, /bad\.erl:2:\d+: syntax error/);
    assert.is((await erlc(['pt.erl'], { OTP_CROSS_ERLC_SOCKET: join(root, 'gone') })).exitCode, 0);
  });
});

test('printed dependency rules are reused in another tree, with its path', async () => {
  const rulesIn = async (root) => {
    let rules = '';
    const counts = await serve(root, async (erlc) => {
      rules = (await erlc(['-M', `-I${root}/second`, 'pt.erl', 'n.erl'])).stdout;
    });
    return [counts.cached, rules.replaceAll(/\s*\\\n\s*/g, ' ')];
  };
  const sources = { ...files, 'n.erl': '-module(n).\n-include("value.hrl").\n' };
  const [one, two] = [scratch(sources), scratch(sources)];
  const [[first, rules], [second, reused]] = [await rulesIn(one), await rulesIn(two)];
  assert.match(rules, /n\.beam: n\.erl .*second\/value\.hrl/);
  assert.equal([first, second, reused], [0, 1, rules.replaceAll(one, two)]);
});

test('a compiling VM ends with the build, without waiting to be killed', async () => {
  let compiled = 0;
  const counts = await serve(scratch(files), async (erlc) => {
    await erlc([`-Dunique=${process.pid}`, 'pt.erl']);
    compiled = performance.now();
  });
  assert.is(counts.compiled, 1);
  assert.ok(performance.now() - compiled < 2500);
});

test.run();
