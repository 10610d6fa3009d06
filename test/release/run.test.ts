import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { verifyRelease } from '../../src/commands/verify.js';
import { shellQuote } from '../../src/system/exec/command.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { nativeRelease, processesNaming, quiet } from './fixtures.js';

const root = nativeRelease();
rmSync(join(root, 'bin'), { recursive: true });

test('erl gets its arguments, input and folder, and gives its exit status, with no Install', async () => {
  const script = 'io:format("~ts~p", [io:get_line(""), {init:get_plain_arguments(), file:get_cwd()}]), halt(7).';
  const cwd = scratch();
  const args = ['run', root, '--', '-noshell', '-eval', script, '-extra', '--json', '$x y'];
  const { exitCode, stdout } = await cli(args, { input: 'line\n', cwd });
  assert.is(stdout.replace(/\n +/g, ''), `line\n{["--json","$x y"],{ok,"${cwd}"}}`);
  assert.is(exitCode, 7);
});

test('a named node and its epmd listen on loopback only, and end on SIGTERM', async () => {
  const script = `{ok, [{_, Port}]} = erl_epmd:names(), io:format("~w ~s~n", [Port, os:getenv("ERL_EPMD_PORT")]).`;
  const child = cli(['run', root, '--', '-noinput', '-sname', 'n', '-eval', script], { env: { HOME: scratch() } });
  const ports = String(await once(child.stdout, 'data')).match(/\d+/g);
  const listening = readFileSync('/proc/net/tcp', 'utf8');
  for (const port of ports) {
    assert.match(listening, `0100007F:${Number(port).toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`);
  }
  assert.is.not(ports[1], '4369');
  child.kill('SIGTERM');
  assert.is((await child).exitCode, 143);
  assert.equal(processesNaming(`${root}/`), []);
});

test('a node and its epmd do not outlive SIGKILL', async () => {
  const env = { HOME: scratch(), TMPDIR: scratch() };
  const child = cli(['run', root, '--', '-noinput', '-sname', 'n', '-eval', 'io:format("up~n").'], { env });
  await once(child.stdout, 'data');
  assert.is(processesNaming('/epmd\0').filter((id) => processesNaming(`${root}/`).includes(id)).length, 1);
  child.kill('SIGKILL');
  await child;
  for (let turn = 0; turn < 300 && processesNaming(`${root}/`).length > 0; turn++) await setTimeout(100);
  assert.equal(processesNaming(`${root}/`), []);
});

test("in a terminal, Ctrl-C opens erl's break menu", async () => {
  const line = ['exec', join(projectRoot, 'build'), 'run', root].map(shellQuote).join(' ');
  const terminal = execa('script', ['-qec', line, '/dev/null'], { timeout: 60_000, env: { TERM: 'xterm' } });
  const answers = [
    ['1> ', '6 * 7.\r'],
    ['2> ', '\x03'],
    ['BREAK:', 'a\r'],
  ];
  let screen = '';
  terminal.stdout.on('data', (data) => {
    screen += data;
    if (answers.length > 0 && screen.includes(answers[0][0])) terminal.stdin.write(answers.shift()[1]);
  });
  assert.match((await terminal).stdout, /42.*BREAK:/s);
});

test('through a remote shell the release is copied, checked there and removed', async () => {
  const board = scratch();
  const runWith = `cd / && env -i PATH="$PATH" TMPDIR=${board} sh -c`;
  const { checks } = await verifyRelease(root, { ...quiet, runWith });
  const notPassed = checks.filter(({ status }) => status !== 'passed').map(({ name }) => name);
  assert.equal(notPassed, ['layout', 'crypto', 'tls']);
  assert.equal([readdirSync(board), processesNaming(board)], [[], []]);
});

test.run();
