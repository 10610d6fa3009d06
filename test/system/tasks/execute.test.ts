import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { execute, perform } from '../../../src/system/tasks/execute.js';
import { filesTask, folderTask, valueTask } from '../../../src/system/tasks/stored.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

function logging(events, title, more = {}) {
  const run = async () => {
    events.push(`+${title}`);
    await sleep(5);
    events.push(`-${title}`);
    return title;
  };
  return { title, run, ...more };
}

test('a task that two need runs once, and they run side by side unless they share a lane', async () => {
  for (const [lane, expected] of [
    [undefined, '+a -a +b +c -b -c +d -d'],
    ['one', '+a -a +b -b +c -c +d -d'],
  ]) {
    const events = [];
    const needs = [logging(events, 'a')];
    const top = logging(events, 'd', { needs: ['b', 'c'].map((name) => logging(events, name, { needs, lane })) });
    assert.is(await execute(top, quietContext()), 'd');
    assert.is(events.join(' '), expected);
  }
});

test('a dry run answers queries, enters groups and prints the rest', async () => {
  const [events, printed] = [[], []];
  const [query, build] = [logging(events, 'Ask', { kind: 'query' }), logging(events, 'Build', { plan: ['make'] })];
  const run = async (context) => {
    await perform(logging(events, `Patch for ${await execute(query, context)}`), context);
    events.push(await execute(build, context));
  };
  const top = logging(events, 'Pack', { needs: [{ title: 'Release', kind: 'group', run }] });
  assert.is(await perform(top, quietContext({ dryRun: true, onCommand: (line) => printed.push(line) })), undefined);
  assert.equal(events, ['+Ask', '-Ask']);
  assert.equal(printed, ['# Patch for Ask', '# Build', 'make', '# Release', '# Pack']);
});

test('a value is kept for its inputs while it holds, and a miss names the variable', async () => {
  const lines = [];
  let runs = 0;
  const ask = (CC, options = {}, holds = undefined) => {
    const inputs = { 'the environment': { variables: { CC } } };
    const task = valueTask({ id: 'count', title: 'Count', inputs, holds, run: async () => ++runs });
    return execute(task, quietContext(options, lines));
  };
  assert.equal([await ask('gcc'), await ask('gcc'), await ask('clang'), await ask('gcc')], [1, 1, 2, 1]);
  assert.equal(lines, ['Count; changed: the environment (CC)']);
  assert.equal([await ask('gcc', { cache: false }), await ask('gcc'), await ask('gcc', {}, () => false)], [3, 1, 4]);
});

test('a folder is made once by two commands, and again when it is damaged, stale or not to be reused', async () => {
  const path = join(scratch(), 'entry');
  let fills = 0;
  const fill = async (folder) => writeFileSync(join(folder, 'n'), `${++fills}`);
  const read = (folder) => (existsSync(join(folder, 'n')) ? Number(readFileSync(join(folder, 'n'))) : undefined);
  const ask = (value, context = quietContext()) =>
    execute(folderTask({ id: 'entry', title: 'Fill', path, inputs: { recipe: { value } }, fill, read }), context);
  assert.equal(await Promise.all([ask(1), ask(1)]), [1, 1]);
  assert.is(await ask(2), 2);
  rmSync(join(path, 'n'));
  assert.is(await ask(2), 3);
  const uncached = quietContext({ cache: false });
  assert.equal([await ask(2, uncached), await ask(2, uncached)], [4, 4]);
});

test('a folder whose task fails keeps what it had', async () => {
  const path = scratch({ n: 'old' });
  const fill = () => Promise.reject(new Error('no'));
  const task = folderTask({ id: 'failing', title: 'Fill', path, refresh: true, fill, read: () => true });
  assert.is((await execute(task, quietContext()).catch((error) => error)).message, 'no');
  assert.is(readFileSync(join(path, 'n'), 'utf8'), 'old');
});

test('files are restored into another tree, but not by a dry run', async () => {
  let runs = 0;
  const make = async (options) => {
    const root = scratch();
    const run = async () => writeFileSync(join(root, 'out'), `${++runs} ${root}/x`);
    const task = filesTask({ id: 'files', title: 'Make', root, inputs: {}, run, outputs: () => ['out'] });
    await perform(task, quietContext({ onCommand: () => {}, ...options }));
    return existsSync(join(root, 'out')) && readFileSync(join(root, 'out'), 'utf8').replace(root, 'ROOT');
  };
  assert.equal([await make(), await make(), await make({ dryRun: true })], ['1 ROOT/x', '1 ROOT/x', false]);
});

test.run();
