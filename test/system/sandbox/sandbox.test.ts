import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { attempt } from '../../../src/system/exec/process.js';
import { usersMounts } from '../../../src/system/sandbox/mounts.js';
import { isRoot, sandboxed, systemPath, unprivileged } from '../../../src/system/sandbox/sandbox.js';
import { scratch } from '../../support/cli.js';

async function inside(sandbox, line) {
  const { file, args, ...options } = sandboxed({ env: { PATH: systemPath }, ...sandbox }, ['/bin/sh', '-c', line]);
  const { stdout, stderr } = await attempt(file, args, options);
  return `${stdout}${stderr}`.trim();
}

test("a command has no privilege, none of the caller's variables, and only loopback", async () => {
  const line = 'id -u; grep CapEff /proc/self/status; echo "[$OTP_CROSS_CACHE]"; sed -n "s/:.*//p" /proc/net/dev';
  const seen = (await inside({}, line)).split(/\s+/);
  assert.equal(seen.slice(0, 5), [`${unprivileged().uid}`, 'CapEff:', '0000000000000000', '[]', 'lo']);
  assert.not.match(seen.join(' '), /\b(eth|en)\w/);
});

test('it writes only in its writable mounts, and sees no other folder of the caller', async () => {
  const [open, shown, other] = [scratch(), scratch({ note: 'read' }), scratch({ secret: '' })];
  chownSync(open, unprivileged().uid, unprivileged().gid);
  const mounts = [{ from: open, writable: true }, ...usersMounts([shown])];
  const line = `cat note; exec 2>&-; echo >${open}/made; echo >note; echo >new; ls ${other}; touch /x /etc/x && echo wrote`;
  assert.is(await inside({ mounts, cwd: shown }, line), 'read');
  assert.equal([existsSync(join(open, 'made')), existsSync(join(shown, 'new'))], [true, false]);
  assert.is(readFileSync(join(shown, 'note'), 'utf8'), 'read');
});

test('a socket in a folder that it is shown is covered', async () => {
  const folder = scratch({ 'run/note': '' });
  const server = createServer().listen(join(folder, 'run/db.sock'));
  await once(server, 'listening');
  const seen = await inside({ mounts: usersMounts([folder]), cwd: folder }, 'ls run; test -S run/db.sock || echo no');
  server.close();
  assert.is(seen, 'db.sock\nnote\nno');
});

test('a closed folder that is asked for is shown, also inside another, whose other closed folders stay shut', async () => {
  const folder = scratch({ 'tools/note': 'tool', 'keys/note': 'key' });
  chmodSync(folder, 0o755);
  for (const name of ['tools', 'keys']) chmodSync(join(folder, name), 0o700);
  const mounts = usersMounts([folder, join(folder, 'tools')]);
  assert.is(await inside({ mounts, cwd: folder }, 'cat tools/note keys/note 2>&-'), isRoot() ? 'tool' : 'toolkey');
});

test('a home folder is shown without its dot files', async () => {
  const [home, before] = [scratch({ '.netrc': '', 'smoke.sh': '' }), process.env.HOME];
  process.env.HOME = home;
  const mounts = usersMounts([home]);
  process.env.HOME = before;
  assert.is(await inside({ mounts, cwd: home }, 'ls -A'), 'smoke.sh');
});

test('another root is all that it sees, as the account that is asked for', async () => {
  const libraries = (await attempt('ldd', ['/bin/busybox'])).stdout.match(/\/\S+/g) ?? [];
  const files = Object.fromEntries(libraries.map((path) => [path, readFileSync(path)]));
  const root = scratch({ ...files, 'bin/busybox': readFileSync('/bin/busybox'), 'srv/private': 'x' });
  for (const path of [...libraries, 'bin/busybox']) chmodSync(join(root, path), 0o755);
  symlinkSync('busybox', join(root, 'bin/sh'));
  chmodSync(join(root, 'srv/private'), 0o600);
  const line = 'pwd; /bin/busybox id -u; test -e /usr/bin/env || echo alone; test -r private || echo closed';
  const seen = await inside({ root, account: { uid: 1234, gid: 1234 }, cwd: '/srv' }, line);
  assert.is(seen, `/srv\n1234\nalone${isRoot() ? '\nclosed' : ''}`);
});

test.run();
