// Runs installers of a stand-in release under Wine. windows-otp.test.ts does so with real OTP.
import { chmodSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { nsisPackager } from '../../src/platforms/windows/nsis/packager.js';
import { windowsPath } from '../../src/platforms/windows/release/wine.js';
import { snapshot } from '../platforms/linux/release.js';
import { changes, environmentKey, privateWindows } from '../platforms/windows/private-windows.js';
import { pack, payloadOf, windowsRelease } from '../platforms/windows/stand-ins.js';
import { scratch } from '../support/cli.js';

const log = join(scratch(), 'log');
const windows = privateWindows(test, { STAND_IN_LOG: windowsPath(log) });
const awkward = "$INSTDIR ${NSISDIR} $%HOME% $(^Name) $$ 'é' `Ж`; #";
const text = `${awkward} $\\n "q" \\" \\`;
const folder = 'C:\\My $Erlang é Ж';

function loggedCommands() {
  const commands = readFileSync(log, 'utf16le').split('\n\n').slice(0, -1);
  rmSync(log);
  return commands.map((command) => command.split('\n'));
}

const service = { name: 'My "$1" é', sname: 'a', comment: text, args: ['-x', '{installDir}\\a', 'b "c"'] };
const runtime = () =>
  pack(
    nsisPackager,
    payloadOf(windowsRelease({ [`lib/${awkward}/${awkward}`]: 'kept', 'docs/doc/index.html': '<html>' }), {
      project: { windows: { services: [service] } },
      metadata: { maintainer: `${text} <a@example.com>` },
    }),
  );

test('an installation for all users, and its removal', async () => {
  const longPath = Array.from({ length: 150 }, (_unused, index) => `%SystemRoot%\\f${index}`).join(';');
  const path = `C:\\windows\\system32;${longPath}`;
  await windows.setEnvironment({ Path: path });
  await windows.run('reg', 'add', 'HKLM\\Software\\Classes\\.erl', '/ve', '/d', 'Editor.erl', '/f');
  const before = await windows.snapshot();

  assert.is(await windows.install(await runtime(), folder, '/PATH'), 0);
  assert.ok(existsSync(windows.local(`${folder}\\bin\\erl.exe`)));
  assert.ok(existsSync(windows.local(`${folder}\\doc\\index.html`)));
  assert.is(readFileSync(windows.local(`${folder}\\lib\\${awkward}\\${awkward}`), 'utf8'), 'kept');
  assert.equal(loggedCommands(), [
    ['-s'],
    ['add', service.name],
    ['set', service.name, '-sname', 'a'],
    ['set', service.name, '-args', `-x "${folder}\\a" "b \\"c\\""`],
    ['set', service.name, '-comment', text],
    ['start', service.name],
  ]);
  const during = await windows.snapshot();
  const uninstallKey = 'HKLM\\Software\\Microsoft\\Windows\\CurrentVersion\\Uninstall\\Erlang OTP';
  const expected = {
    'HKLM\\Software\\Ericsson\\Erlang\\13.1.5\\@': folder,
    'HKLM\\Software\\Wow6432Node\\Ericsson\\Erlang\\13.1.5\\@': folder,
    'HKLM\\Software\\Classes\\.erl\\@': 'ErlangSource',
    'HKLM\\Software\\Classes\\.hrl\\@': 'ErlangHeader',
    'HKLM\\Software\\Classes\\.beam\\@': 'ErlangBeam',
    [`${uninstallKey}\\Publisher`]: text,
    [`${uninstallKey}\\UninstallString`]: `"${folder}\\Uninstall.exe"`,
    [`${environmentKey}\\Path`]: `${path};${folder}\\bin`,
    'ProgramData/Microsoft/Windows/Start Menu/Programs/Erlang OTP 25.2.3 (x64)/Erlang.lnk': 'file',
  };
  for (const [name, value] of Object.entries(expected)) assert.is(during[name.toLowerCase()], value, name);

  writeFileSync(windows.local(`${folder}\\lib\\mine.txt`), 'mine');
  assert.is(await windows.uninstall(folder), 0);
  assert.equal(loggedCommands().at(-1), ['remove', service.name]);
  assert.equal(windows.list(folder), ['lib', 'lib/mine.txt']);
  assert.equal(changes(before, await windows.snapshot()), []);
});

test('an installation for one user touches nothing of the machine, nor PATH, and adds no service', async () => {
  const before = await windows.snapshot();
  assert.is(await windows.install(await runtime(), 'C:\\mine', '/CURRENTUSER'), 0);
  assert.equal(loggedCommands(), [['-s']]);
  const changed = changes(before, await windows.snapshot());
  assert.ok(changed.includes('hkcu\\software\\ericsson\\erlang\\13.1.5\\@: undefined -> C:\\mine'));
  assert.equal(
    changed.filter((name) => !/^(hkcu\\software\\|users\/)/.test(name)),
    [],
  );
  assert.is(await windows.uninstall('C:\\mine'), 0);
  assert.equal(changes(before, await windows.snapshot()), []);
});

test('when Install.exe or erlsrv fails, so does the installer, and it leaves nothing', async () => {
  const [before, installer] = [await windows.snapshot(), await runtime()];
  for (const failing of ['-s', 'start']) {
    assert.is(await windows.with({ STAND_IN_FAILS: failing }).install(installer, 'C:\\failing', '/PATH'), 2);
    assert.not.ok(existsSync(windows.local('C:\\failing')));
  }
  const { stderr } = await windows.with({ STAND_IN_FAILS: '-s' }).run(installer, '/S');
  assert.match(stderr, 'error: Install.exe failed with status 7.');
  assert.equal(changes(before, await windows.snapshot()), []);
});

test("an application's upgrade drops old files and keeps edited settings", async () => {
  const version = (number) => {
    const files = { 'Install.exe': null, [`lib/${number}`]: '', 'etc/edited': number, 'etc/plain': number };
    const contents = { kind: 'application', configFiles: ['etc/edited', 'etc/plain'] };
    return pack(
      nsisPackager,
      payloadOf(windowsRelease(files), { ...contents, metadata: { name: 'shop', version: number } }),
    );
  };
  const home = 'C:\\Program Files\\shop';
  const read = (name) => readFileSync(windows.local(`${home}\\etc\\${name}`), 'utf8');
  assert.is(await windows.install(await version('1')), 0);
  writeFileSync(windows.local(`${home}\\etc\\edited`), '1 and more');
  assert.is(await windows.install(await version('2')), 0);
  assert.equal([read('edited'), read('plain')], ['1 and more', '2']);
  assert.not.ok(existsSync(windows.local(`${home}\\lib\\1`)));
  assert.is(await windows.install(await runtime(), home), 2, 'another product is refused');
  assert.is(await windows.uninstall(home), 0);
  assert.equal(windows.list(home), ['etc', 'etc/edited']);
});

test('an upgrade that fails changes nothing, and one that works keeps the earlier choices', async () => {
  const version = (number) => {
    const files = { [`lib/${number}/file`]: '', 'lib/both': number };
    const rest = { project: { windows: { services: [service] } }, metadata: { version: number } };
    return pack(nsisPackager, payloadOf(windowsRelease(files), rest));
  };
  const [home, next] = ['C:\\upgraded', await version('2')];
  const clean = await windows.snapshot();
  assert.is(await windows.install(await version('1'), home, '/PATH', '/NOSERVICES', '/NOASSOCIATIONS'), 0);
  writeFileSync(windows.local(`${home}\\lib\\1\\mine`), '');
  const [files, registry] = [snapshot(windows.local(home)), await windows.snapshot()];

  assert.is(await windows.with({ STAND_IN_FAILS: '-s' }).install(next, home), 2);
  assert.is(await windows.with({ STAND_IN_FAILS: 'add' }).install(next, home, '/SERVICES'), 2);
  assert.equal([snapshot(windows.local(home)), changes(registry, await windows.snapshot())], [files, []]);

  loggedCommands();
  assert.is(await windows.install(next, home), 0);
  assert.equal(loggedCommands(), [['-s']]);
  const own = windows.list(home).filter((path) => /^(\.|lib\/(\d|both))/.test(path));
  assert.equal(own, ['lib/1', 'lib/1/mine', 'lib/2', 'lib/2/file', 'lib/both']);
  assert.is(readFileSync(windows.local(`${home}\\lib\\both`), 'utf8'), '2');
  const changed = changes(registry, await windows.snapshot());
  assert.equal(
    changed.filter((line) => !/Erlang OTP [12] |erlang otp [12] |displayversion/.test(line)),
    [],
  );
  assert.is(await windows.uninstall(home), 0);
  assert.equal([windows.list(home), changes(clean, await windows.snapshot())], [['lib', 'lib/1', 'lib/1/mine'], []]);
});

// Wine shows a file's access list as its mode.
test('private files are closed to other accounts, with an edited one that an earlier version left open', async () => {
  const installer = (version, mode) => {
    const release = windowsRelease({ 'etc/a.conf': version, 'etc/b.conf': version, key: version, open: version });
    for (const path of ['etc/a.conf', 'etc/b.conf', 'key']) chmodSync(join(release, path), mode);
    const settings = {
      kind: 'application',
      metadata: { name: 'keys', version },
      configFiles: ['etc/a.conf', 'etc/b.conf'],
    };
    return pack(nsisPackager, payloadOf(release, settings));
  };
  const paths = ['etc/a.conf', 'etc/a.conf.default', 'etc/b.conf', 'key', 'open'];
  const seen = (place) =>
    paths.map((path) => {
      const file = join(windows.local(place), path);
      return `${readFileSync(file)} ${statSync(file).mode & 0o004 ? 'open' : 'closed'}`;
    });
  const closed = await installer('2', 0o600);
  assert.is(await windows.install(closed, 'C:\\fresh'), 0);
  assert.equal(seen('C:\\fresh'), ['2 closed', '2 closed', '2 closed', '2 closed', '2 open']);
  assert.is(await windows.uninstall('C:\\fresh'), 0);
  assert.is(await windows.install(await installer('1', 0o644), 'C:\\keys'), 0);
  writeFileSync(windows.local('C:\\keys\\etc\\a.conf'), 'edited');
  assert.is(await windows.install(closed, 'C:\\keys'), 0);
  assert.equal(seen('C:\\keys'), ['edited closed', '2 closed', '2 closed', '2 closed', '2 open']);
});

test("Wine takes the address of Windows' shared data before a randomly placed heap can", async () => {
  const { file, args, env } = windows.command('cmd', '/c', 'exit');
  const { stderr } = await execa('strace', ['-e', 'trace=execve,brk,mmap', file, ...args], { env });
  const [calls, rest] = stderr.slice(stderr.lastIndexOf('execve(')).split('mmap(0x7ffe0000,');
  assert.ok(rest);
  assert.not.match(calls, 'brk(0x');
});

test.run();
