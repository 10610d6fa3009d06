import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { holders, smoke, stage } from '../app/stage.js';
import { applicationFiles, mixRelease, nifModule, rebar3Release } from '../support/applications.js';
import { cli, projectRoot, scratch } from '../support/cli.js';
import { whoisAnswer, whoisServerList } from '../support/whois.js';

const { OTP_CROSS_TEST_RELEASE: release, OTP_CROSS_TEST_CACHE: cache } = process.env;
const whoseip = join(projectRoot, 'examples/whoseip');

/** Packages an application for PowerPC, and gives the tar file and what the smoke command printed under QEMU. */
async function packageAndSmoke(app, line, cwd, flags = []) {
  const args = ['package', release, '--app', app, '--format', 'tar', '--out', scratch(), '--smoke', line, '--json'];
  const { exitCode, stdout, all } = await cli([...args, '--otp=debian:forky', ...flags], {
    cwd,
    env: { OTP_CROSS_CACHE: cache },
  });
  assert.is(exitCode, 0, all);
  const { outputs, verification } = JSON.parse(stdout);
  return { tar: outputs[0].file, printed: verification.checks.find(({ name }) => name === 'smoke').detail };
}

/** Asks a FastCGI program that gets its listening socket as standard input. */
async function askFastCgi(program, args, query) {
  const path = join(scratch(), 'socket');
  const listener = createServer().listen(path);
  await once(listener, 'listening');
  const child = execa(program, ['--fastcgi', ...args], { stdin: listener._handle.fd, reject: false });
  // Closing the listener would remove the socket's name, so the connection comes first and waits in the backlog.
  const client = connect(path);
  listener.close();
  const record = (type, body) => Buffer.concat([Buffer.from([1, type, 0, 1, 0, body.length, 0, 0]), Buffer.from(body)]);
  const params = [12, query.length, ...Buffer.from(`QUERY_STRING${query}`)];
  client.write(Buffer.concat([record(1, [0, 1, 0, 0, 0, 0, 0, 0]), record(4, params), record(4, []), record(5, [])]));
  const reply = Buffer.concat(await client.toArray()).toString();
  child.kill();
  await child;
  return reply;
}

test('whoseip answers on PowerPC, and its cache moves to this machine', async () => {
  const cwd = scratch({ servers: await whoisServerList(), none: '' });
  const line = `echo 192.0.2.10 | whoseip -i servers --cache-file="$HOME/ppc.db" &&
    whoseip --cache-file="$HOME/ppc.db" --export "$HOME/text" && base64 -w0 "$HOME/text"`;
  const { tar, printed } = await packageAndSmoke(whoseip, line, cwd, ['--verify-network=host']);
  const [answer, exported] = printed.split(' | ');
  assert.is(answer, whoisAnswer);
  writeFileSync(join(cwd, 'text'), Buffer.from(exported, 'base64'));
  assert.ok(statSync(tar).size < 12e6);

  const program = join((await stage(whoseip)).dir, 'bin/whoseip');
  const cacheOnly = [`--ip-list=${cwd}/none`, `--cache-file=${cwd}/here.db`];
  await execa(program, [...cacheOnly, '--import', 'text'], { cwd });
  assert.is((await execa(program, [...cacheOnly, '192.0.2.200'])).stdout, whoisAnswer);
  assert.match(await askFastCgi(program, cacheOnly, 'ip=192.0.2.1'), '<whoseip:country>SE</whoseip:country>');
});

test("a rebar3 release gets its NIF cross-compiled, and the target's crypto", async () => {
  const adder = await rebar3Release(applicationFiles('adder', { code: nifModule('adder'), needs: ', crypto' }));
  const line = `adder eval '{adder:machine(), binary:encode_hex(crypto:hash(md5, "abc"))}'`;
  const { printed } = await packageAndSmoke(adder, line, scratch());
  assert.is(printed, '{powerpc,<<"900150983CD24FB0D6963F7D28E17F72">>}');
});

test('a mix release keeps runtime.exs and its consolidated protocols, and loses its cookie', async () => {
  const greeter = await mixRelease();
  const { dir } = await stage(greeter);
  assert.equal(holders(dir, readFileSync(join(greeter, 'releases/COOKIE'), 'utf8')), []);
  const check = await smoke(
    dir,
    'greeter rpc "IO.puts Greeter.hello()"; WHO=you greeter eval "IO.puts Greeter.hello()"',
  );
  assert.is(check.detail, 'hello nobody true | hello you true');
});

test.run();
