import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { emulatorSays, inTree, miniTree, powerpc, until } from '../support/mini-otp.js';
import { freePort } from '../support/port.js';

test('C is compiled by distccd, and locally once that has died', async () => {
  const [root, port] = [miniTree(), await freePort()];
  const flags = ['--daemon', '--no-detach', '--listen=127.0.0.1', '--allow=127.0.0.1', `--port=${port}`, '--jobs=2'];
  const daemon = execa('distccd', [...flags, '--log-stderr', '--log-level=info', '--enable-tcp-insecure'], {
    reject: false,
  });
  let log = '';
  daemon.stderr.on('data', (text) => (log += text));
  const build = (board) =>
    inTree(root, ['setup', '-t', ...powerpc, `CPPFLAGS=-DBOARD=${board}`, `--distcc=127.0.0.1:${port}`]);
  try {
    await until(() => log.includes('listening on'));
    await build(1);
  } finally {
    daemon.kill();
    await daemon;
  }
  assert.match(log, /COMPILE_OK.*powerpc-linux-gnu-gcc.*main\.c/);
  assert.is(emulatorSays(root), 'hello world powerpc-unknown-linux-gnu 1');
  await build(2);
  assert.is(emulatorSays(root), 'hello world powerpc-unknown-linux-gnu 2');
});

test.run();
