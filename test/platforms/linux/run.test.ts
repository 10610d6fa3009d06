import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { resolveSettings } from '../../../src/commands/packaging/settings.js';
import { stagePayload } from '../../../src/package/stage/payload.js';
import { runPackager } from '../../../src/platforms/linux/formats/run.js';
import { linuxPlatform } from '../../../src/platforms/linux/platform.js';
import { readRelease } from '../../../src/release/layout/read.js';
import { onDisk } from '../../../src/system/files/names.js';
import { projectRoot, scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { busyboxFolder, filesIn, miniRelease, pack, snapshot } from './release.js';

const busybox = busyboxFolder();
const [older, newer] = [
  await pack(miniRelease(), 'run'),
  await pack(miniRelease({ version: '25.2' }), 'run', { compression: 'xz' }),
];

/** Runs an installer with nothing but BusyBox. */
function run(installer, ...args) {
  return execaSync(join(busybox, 'sh'), [installer, ...args], {
    env: { PATH: busybox },
    extendEnv: false,
    reject: false,
    all: true,
  });
}

/** Runs an installer under the system's shell, with some commands replaced by scripts. */
function runWith(commands, installer, ...args) {
  const scripts = Object.entries(commands).map(([name, body]) => [name, `#!/bin/sh\n${body}\n`]);
  const env = { PATH: `${scratch(Object.fromEntries(scripts))}:${process.env.PATH}` };
  return execaSync(installer, args, { env, reject: false, all: true });
}

function installed(installer = older, prefix = join(scratch(), 'otp')) {
  const { exitCode, all } = run(installer, '--prefix', prefix);
  assert.is(exitCode, 0, all);
  return prefix;
}

test("installs, upgrades and uninstalls with BusyBox, leaving only the user's files", () => {
  const prefix = installed(older, join(scratch(), 'new folder', 'café'));
  assert.is(execaSync(join(prefix, 'bin/erl')).stdout, `root=${prefix} 2`);
  assert.is(readFileSync(join(prefix, 'bin/start.boot'), 'utf8'), '-minimal\n');
  const own = ['.notes', 'lib/kernel-1.0/ebin/line\nbreak', 'lib/mine-1/x'];
  mkdirSync(join(prefix, 'lib/mine-1'));
  for (const path of own) writeFileSync(join(prefix, path), path);

  assert.is(run(newer, `--prefix=${prefix}/`, '-sasl').exitCode, 0);
  assert.is(readFileSync(join(prefix, 'bin/start.boot'), 'utf8'), '-sasl\n');
  assert.equal([existsSync(join(prefix, 'erts-25.1')), existsSync(join(prefix, 'erts-25.2'))], [false, true]);

  assert.is(run(older, '--prefix', prefix, '--uninstall').exitCode, 0);
  assert.equal(filesIn(prefix), own);
  installed(newer, prefix);
  for (const path of own) assert.is(readFileSync(join(prefix, path), 'utf8'), path);
});

test("odd names are installed, upgraded and removed, and a user's file that is named by a part of one stays", async () => {
  const odd = ['lib/kernel-1.0/a\nnotes', 'top\nlib\n/x', 'back\\0101\\c', '-rf *', '..dots', 'caf\udce9/\udc81'];
  const release = miniRelease();
  for (const path of odd) {
    mkdirSync(onDisk(release, dirname(path)), { recursive: true });
    writeFileSync(onDisk(release, path), 'ours');
  }
  const installer = await pack(release, 'run');
  for (const shell of [run, (...args) => runWith({}, ...args)]) {
    const prefix = installed(older);
    const own = ['backA', 'notes', 'top'];
    for (const path of own) writeFileSync(join(prefix, path), 'mine');
    const present = () => filesIn(prefix).filter((path) => [...odd, ...own].includes(path)).length;
    for (const [next, count] of [
      [installer, 9],
      [installer, 9],
      [newer, 3],
      [installer, 9],
    ]) {
      const { exitCode, all } = shell(next, '--prefix', prefix);
      assert.equal([exitCode, present()], [0, count], all);
    }
    assert.is(shell(installer, '--prefix', prefix, '--uninstall').exitCode, 0);
    assert.equal(readdirSync(prefix), own);
  }
});

test('a list of format 1 is read as it was written, with a backslash as itself', () => {
  const prefix = scratch({
    '.otp-cross-install/package': '1 erlang-otp 25.0\n',
    '.otp-cross-install/files': '.otp-cross-install/package\na\\0101\n.otp-cross-install/files\n.otp-cross-install/\n',
    'a\\0101': 'ours',
    aA: 'mine',
  });
  installed(older, prefix);
  run(older, '--prefix', prefix, '--uninstall');
  assert.equal(filesIn(prefix), ['aA']);
});

test('uninstalling an untouched installation removes its folder, and a second time is refused', () => {
  const prefix = installed();
  assert.is(run(older, '--uninstall', '--prefix', prefix).exitCode, 0);
  assert.not(existsSync(prefix));
  assert.match(run(older, '--uninstall', '--prefix', prefix).all, 'is not installed in');
});

test("refuses another CPU's package unless forced", async () => {
  const foreign = await pack(miniRelease({ compiler: 'powerpc-linux-gnu-gcc' }), 'run');
  const prefix = join(scratch(), 'otp');
  const refused = run(foreign, '--prefix', prefix);
  assert.equal([refused.exitCode, existsSync(prefix)], [2, false]);
  assert.match(refused.stderr, /this package is for ppc, but this machine's CPU is \w+\n {2}fix: .*--force/);
  assert.is(run(foreign, '--prefix', prefix, '--force').exitCode, 0);
  assert.is(runWith({ uname: 'echo ppc64' }, foreign, '--prefix', prefix).exitCode, 0);
});

test('refuses a damaged or cut installer, and too little space, before it writes', () => {
  const bytes = readFileSync(older);
  const flipped = Buffer.from(bytes);
  flipped[bytes.length - 100] ^= 1;
  const folder = scratch();
  for (const content of [flipped, bytes.subarray(0, -1)]) {
    assert.match(
      run(join(scratch({ bad: content }), 'bad'), '--prefix', `${folder}/a/b`).stderr,
      'its checksum is wrong',
    );
  }
  const full = runWith({ df: 'echo head; echo /dev/x 100 90 10 90% /' }, older, '--prefix', `${folder}/a/b`);
  assert.match(full.stderr, /has 10 KiB of free space, and \d+ KiB are needed/);
  assert.equal([full.exitCode, snapshot(folder)], [1, []]);
});

test("refuses by name what OTP's scripts cannot take, and a folder that is not its own", async () => {
  for (const character of ['&', ';', '"', "'", '$', '`', '\\']) {
    const { exitCode, stderr } = run(older, '--prefix', join(scratch(), `a${character}b`));
    assert.equal([exitCode, stderr.includes(`holds the character ${character},`)], [2, true]);
  }
  assert.match(run(older, '--prefix').stderr, '--prefix needs a folder');
  const shared = scratch({ 'bin/tool': 'theirs' });
  assert.match(run(older, '--prefix', shared).stderr, 'this installer did not make it');
  assert.equal(filesIn(shared), ['bin/tool']);
  const other = await pack(miniRelease(), 'run', { name: 'other', apps: ['kernel'] });
  assert.match(run(other, '--prefix', installed(), '--uninstall').stderr, 'holds the package erlang-otp');
  assert.match(run(other, '--prefix', scratch(), '-sasl').stderr, 'has no sasl application');
});

test('an upgrade that fails, is interrupted or is killed at any move leaves the old version whole', () => {
  const prefix = installed();
  const before = snapshot(prefix);
  const counter = join(scratch(), 'count');
  const atMove = (number, action) => {
    rmSync(counter, { force: true });
    const mv = `echo >>${counter}; [ $(wc -l <${counter}) -ne ${number} ] || { ${action}; exit 1; }; exec /bin/mv "$@"`;
    return runWith({ mv, sync: ':' }, newer, '--prefix', prefix);
  };
  assert.is(runWith({ tar: '/bin/tar "$@"; exit 1' }, newer, '--prefix', prefix).exitCode, 1);
  assert.equal(snapshot(prefix), before);
  for (const [number, action, status] of [
    [1, ':', 1],
    [4, ':', 1],
    [12, ':', 1],
    [10, 'kill -TERM $PPID', 143],
  ]) {
    assert.is(atMove(number, action).exitCode, status);
    assert.equal(snapshot(prefix), before, `after move ${number}`);
  }
  for (const number of [4, 12]) {
    assert.is(atMove(number, 'kill -KILL $PPID').signal, 'SIGKILL');
    // The next run puts it right, even one that then fails itself.
    assert.is(runWith({ tar: 'exit 1' }, newer, '--prefix', prefix).exitCode, 1);
    assert.equal(snapshot(prefix), before, `after a kill at move ${number}`);
  }
});

test('an upgrade keeps edited configuration, and replaces the rest', async () => {
  const installerOf = async (text) => {
    const release = readRelease(miniRelease({ files: { 'etc/a.conf': text, 'etc/b.conf': text } }));
    const { payload } = await stagePayload(
      { release, settings: resolveSettings({}), roots: [], platform: linuxPlatform.stage },
      scratch(),
      quietContext(),
    );
    const file = join(scratch(), 'installer');
    await runPackager.write({ ...payload, configFiles: ['etc/a.conf', 'etc/b.conf'] }, file, quietContext());
    return file;
  };
  const prefix = installed(await installerOf('first'));
  writeFileSync(join(prefix, 'etc/a.conf'), 'edited');
  installed(await installerOf('second'), prefix);
  const texts = ['a.conf', 'a.conf.new', 'b.conf'].map((name) => readFileSync(join(prefix, 'etc', name), 'utf8'));
  assert.equal(texts, ['edited', 'second', 'second']);
  run(older, '--prefix', prefix, '--uninstall');
  assert.equal(filesIn(prefix), ['etc/a.conf']);
});

test("a MIPS package of the other byte order is refused, with OpenWrt's BusyBox too", () => {
  const template = readFileSync(join(projectRoot, 'templates/installer/install.sh'), 'utf8');
  const check = /^check_byte_order\(\) \{$.*?^\}$/ms.exec(template)[0];
  const busybox = busyboxFolder();
  const refuses = (order) => {
    const script = `stop() { exit 2; }; ${check}; machine=mips byte_order=${order}; check_byte_order`;
    return execaSync(join(busybox, 'sh'), ['-c', `od() { return 127; }; ${script}`], {
      env: { PATH: busybox },
      reject: false,
    }).exitCode;
  };
  assert.equal(['big', 'little'].map(refuses), endianness() === 'LE' ? [2, 0] : [0, 2]);
});

test.run();
