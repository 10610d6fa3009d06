import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { walk } from '../../src/system/files/walk.js';
import { cli, scratch } from '../support/cli.js';
import { bareTree, edit, emulatorSays, inTree, miniTree, moduleSays, powerpc } from '../support/mini-otp.js';

const root = bareTree();
const read = (...path) => readFileSync(join(...path), 'utf8');

test('steps out of order say what to run', async () => {
  const { exitCode, stderr } = await cli(['boot', '-a'], { cwd: root });
  assert.is(exitCode, 2);
  assert.match(stderr, /has not been configured\n {2}fix: run `otp-cross configure` first/);
});

test('a dry run prints the commands and changes nothing', async () => {
  const tree = miniTree();
  const before = walk(tree);
  const { stdout } = await inTree(tree, ['all', '-a', ...powerpc, 'CFLAGS=-O2 -g', 'out', '--dry-run']);
  assert.match(stdout, /\.\/configure --build=\S+ --host=powerpc-linux-gnu --without-termcap 'CFLAGS=-O2 -g'/);
  assert.match(stdout, / TARGET=powerpc-unknown-linux-gnu .* release\)$/m);
  assert.is(stdout.match(/^# Configure the bootstrap$/gm).length, 1);
  assert.equal(walk(tree), before);
});

test("release leaves out only those of common_test's jQuery files that the source lacks", async () => {
  const tree = miniTree();
  const plan = async () => (await inTree(tree, ['all', '-a', ...powerpc, 'out', '--dry-run'])).stdout;
  mkdirSync(join(tree, 'lib/common_test/priv'), { recursive: true });
  assert.match(await plan(), / JS= RELEASE_ROOT=/);
  writeFileSync(join(tree, 'lib/common_test/priv/jquery-migrate.js'), '');
  assert.match(await plan(), / JS=jquery-migrate\.js RELEASE_ROOT=/);
  writeFileSync(join(tree, 'lib/common_test/priv/jquery-latest.js'), '');
  assert.not.match(await plan(), / JS=/);
});

test('configure makes the missing script, checks the conf and passes its values on', async () => {
  const conf =
    'erl_xcomp_build=guess\nerl_xcomp_host=powerpc-linux-gnu\nexport BOARD_SDK="a b" CFLAGS="-O2 -DBOARD=7"\n';
  writeFileSync(join(root, 'board.conf'), `${conf}erl_xcomp_configure_flags=--without-termcap\n`);
  await inTree(root, ['configure', '--xcomp-conf=board.conf', '--no-probe', "--with-odd=it's $x"]);
  assert.match(read(root, 'make/arguments'), `'--without-termcap' 'CFLAGS=-O2 -DBOARD=7' '--with-odd=it'\\''s $x'`);
  const { exitCode, stderr } = await cli(['release', '-a'], { cwd: root });
  assert.is(exitCode, 2);
  assert.match(stderr, 'run `otp-cross boot -a` first');
});

test('boot builds a small system by default; exports reach make and conf variables do not', async () => {
  await inTree(root, ['boot'], { env: { LDFLAGS: '-leak', ERL_FLAGS: '-leak' } });
  assert.is(emulatorSays(root), 'hello world powerpc-unknown-linux-gnu 7');
  assert.not.ok(existsSync(join(root, 'lib/mnesia/ebin')));
  assert.match(read(root, 'bin/environment'), /^BOARD_SDK=a b$/m);
  assert.not.match(read(root, 'bin/environment'), /^(CFLAGS|LDFLAGS|ERL_FLAGS|erl_xcomp_\w+)=/m);
});

test('boot -a adds the rest, and then has nothing to do', async () => {
  assert.match((await inTree(root, ['boot', '-a'])).stderr, /Time per phase/);
  assert.is(moduleSays(root), '{table,1,[first]}');
  assert.is((await inTree(root, ['boot', '-a'])).stderr, 'The build is up to date.');
  execaSync('make', ['-s'], { cwd: root });
});

test("release goes where the user stands, and keeps the user's files", async () => {
  const cwd = scratch({ 'my release/lib/notes.txt': 'mine' });
  const { stdout } = await inTree(cwd, ['release', '-a', 'my release', '--json'], { env: { ERL_TOP: root } });
  assert.is(JSON.parse(stdout).release, join(cwd, 'my release'));
  assert.equal(readdirSync(join(cwd, 'my release/lib')), ['kernel-1', 'mnesia-1', 'notes.txt']);
  assert.equal(readdirSync(join(cwd, 'my release')), ['erts-13.9', 'lib']);
});

test('a failure shows the step, the line that matters and the log', async () => {
  edit(join(root, 'lib/mnesia/src/table.erl'), '{table,', '{table,,');
  const { exitCode, stderr } = await cli(['boot', '-a'], { cwd: root });
  assert.is(exitCode, 1);
  assert.match(
    stderr,
    /Build mnesia failed[\s\S]*table\.erl:6:\d+: syntax error[\s\S]*log: \S+application-mnesia\.log/,
  );
});

test('an application that was asked for and skipped is an error', async () => {
  const { exitCode, stderr } = await cli(['configure', ...powerpc, '--with-mnesia=broken'], { cwd: miniTree() });
  assert.is(exitCode, 2);
  assert.match(stderr, 'mnesia (No usable database found)');
});

test('a native build needs no conf', async () => {
  const tree = miniTree();
  await inTree(tree, ['all', '-t', '--no-check']);
  const [target] = readdirSync(join(tree, 'release'));
  assert.is(execaSync(join(tree, 'release', target, 'erts-13.9/bin/beam.smp')).stdout, `hello world ${target} 0`);
});

test("a tree with R15B's layout gets its scripts and is built in otp_build's order", async () => {
  const tree = bareTree();
  renameSync(join(tree, 'make/autoconf'), join(tree, 'erts/autoconf'));
  renameSync(join(tree, 'configure.ac'), join(tree, 'configure.in'));
  renameSync(join(tree, 'OTP_VERSION'), join(tree, 'unused'));
  edit(join(tree, 'configure.in'), 'make/autoconf', 'erts/autoconf');
  edit(join(tree, 'Makefile.in'), 'all: cross_check_erl depend erl_interface', 'all: cross_check_erl depend');
  writeFileSync(join(tree, 'erts/vsn.mk'), 'VSN = 5.9.2\nSYSTEM_VSN = R15B02\n');
  writeFileSync(
    join(tree, 'lib/configure.in.src'),
    'AC_INIT\n@BOOTSTRAP_CONFIGURE_APPS@\n@NON_BOOTSTRAP_CONFIGURE_APPS@\nAC_OUTPUT\n',
  );
  writeFileSync(join(tree, 'lib/mnesia/configure.in'), 'AC_INIT\nAC_CONFIG_HEADERS(config.h)\nAC_OUTPUT\n');
  const { otpVersion, steps } = JSON.parse((await inTree(tree, ['setup', '-t', ...powerpc, '--json'])).stdout);
  assert.is(otpVersion, 'R15B02');
  assert.equal(
    steps.map(({ id }) => id),
    ['autoconf', 'configure-bootstrap', 'configure', 'bootstrap', 'build'],
  );
  assert.match(read(tree, 'lib/configure'), 'subdirs mnesia/.');
  assert.ok(existsSync(join(tree, 'lib/mnesia/config.h.in')));
  assert.is(emulatorSays(tree), 'hello world powerpc-unknown-linux-gnu 0');
});

test('on a new machine, --install-tools comes before the check of what it installs', async () => {
  const machine = scratch();
  const sysroot = join(machine, 'sysroot');
  for (const { path } of walk('/usr/bin', ({ path }) => !/\/|^(powerpc-linux-gnu-gcc|apt-get|sudo)$/.test(path))) {
    symlinkSync(join('/usr/bin', path), join(machine, path));
  }
  if (!existsSync(join(machine, 'node'))) symlinkSync(process.execPath, join(machine, 'node'));
  const install = `mkdir ${sysroot}; ln -s /usr/bin/powerpc-linux-gnu-gcc ${machine}`;
  const scripts = scratch({
    'apt-get': `#!/bin/sh\ncase "$*" in install*gcc-powerpc-linux-gnu*) ${install};; esac\n`,
    sudo: '#!/bin/sh\nexec "$@"\n',
  });
  const args = [
    'configure',
    '--host=powerpc-linux-gnu',
    '--without-termcap',
    `erl_xcomp_sysroot=${sysroot}`,
    '--no-probe',
  ];
  const [tree, env] = [miniTree(), { PATH: `${scripts}:${machine}` }];
  const { exitCode, stderr } = await cli(args, { cwd: tree, env });
  assert.is(exitCode, 2);
  assert.match(stderr, /--install-tools, or run: .*apt-get install .*gcc-powerpc-linux-gnu/);
  await inTree(tree, [...args, '--install-tools'], { env });
});

test('--bootstrap takes an installed Erlang of the same release, and no other', async () => {
  const tree = miniTree();
  const { stdout: installed } = execaSync('erl', [
    '-noinput',
    '-eval',
    'io:put_chars(erlang:system_info(otp_release)), halt().',
  ]);
  const args = ['setup', '-a', ...powerpc, '--bootstrap=/usr/lib/erlang', '--json'];
  writeFileSync(join(tree, 'OTP_VERSION'), '99.0\n');
  assert.match((await cli(args, { cwd: tree })).stderr, `is OTP ${installed}, but the tree is OTP 99`);
  writeFileSync(join(tree, 'OTP_VERSION'), `${installed}.0\n`);
  await inTree(tree, args);
  assert.is(moduleSays(tree), '{table,1,[first]}');
  assert.not.ok(existsSync(join(tree, 'bootstrap/emulator')));
});

test('a path that make cannot take is refused', async () => {
  const parent = join(scratch(), 'my work');
  mkdirSync(parent);
  const { exitCode, stderr } = await cli(['configure', ...powerpc], { cwd: miniTree(join(parent, 'otp')) });
  assert.is(exitCode, 2);
  assert.match(stderr, 'the path has a space in it');
});

test('commands that we do not offer, or do not know, exit 2', async () => {
  const [offered, unknown] = await Promise.all([cli(['update_primary']), cli(['bot'])]);
  assert.equal([offered.exitCode, unknown.exitCode], [2, 2]);
  assert.match(offered.stderr, "does not offer otp_build's update_primary");
  assert.match(unknown.stderr, 'Did you mean boot?');
});

test.run();
