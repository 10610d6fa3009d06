import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { confRequestOf } from '../../src/commands/resolve/conf.js';
import { findTarget } from '../../src/target/find.js';
import { asCrossBuild, completeConf } from '../../src/toolchain/complete.js';
import { requestedApplications } from '../../src/toolchain/conf/applications.js';
import { loadConf } from '../../src/toolchain/load.js';
import { measure } from '../../src/toolchain/probes/measure.js';
import { toolsFor } from '../../src/toolchain/tools.js';
import { configureWorkarounds } from '../../src/toolchain/workarounds/select.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { pathWithout } from '../target/without.js';
import { treeWith } from './conf/support.js';

// From Debian 13, the compiler has 64-bit times and offsets unless it is told otherwise.
const narrow = 'CPPFLAGS="-U_TIME_BITS -U_FILE_OFFSET_BITS"';

async function confOf(text = '', args = []) {
  const file = join(scratch({ 'board.conf': `erl_xcomp_host=powerpc-linux-gnu\n${text}\n${narrow}\n` }), 'board.conf');
  return (await loadConf({ file, args })).conf;
}

async function complete(conf, options = {}, major = 25) {
  const lines = [];
  const { args } = await completeConf(
    conf,
    treeWith(`${major}.0`),
    confRequestOf(options),
    quietContext(options, lines),
  );
  // An old release gets this with GCC 14, whatever is measured.
  const isMeasured = (text) => !text.includes('-fpermissive');
  return { added: args.slice(conf.args.length).filter(isMeasured), output: lines.filter(isMeasured).join('\n') };
}

const powerpc = [
  'erl_xcomp_bigendian=yes',
  'erl_xcomp_double_middle_endian=no',
  'erl_xcomp_linux_nptl=yes',
  'erl_xcomp_linux_usable_sigusrx=yes',
  'erl_xcomp_linux_usable_sigaltstack=yes',
  'erl_xcomp_poll=yes',
  'erl_xcomp_putenv_copy=no',
  'erl_xcomp_clock_gettime_cpu_time=yes',
  'erl_xcomp_posix_memalign=yes',
  'i_cv_posix_fallocate_works=yes',
  'LFS_CFLAGS=-D_FILE_OFFSET_BITS=64',
];

test('fills in PowerPC, prints it, and says that QEMU answered', async () => {
  const { added, output } = await complete(await confOf());
  assert.equal(added, powerpc);
  for (const text of ['Measured under QEMU', ...powerpc, 'ends in 2038']) assert.match(output, text);
  assert.ok((await complete(await confOf(), {}, 15)).added.includes('erl_xcomp_getaddrinfo=yes'));
  assert.equal((await complete(await confOf(), {}, 27)).added, powerpc.slice(0, -1));
});

test("the user's value stays, and a contradicted one is reported at its line", async () => {
  const conf = await confOf('erl_xcomp_poll=no\nerl_xcomp_putenv_copy=no\nGETCONF=true', [
    'i_cv_posix_fallocate_works=no',
    'ac_cv_c_bigendian=yes',
  ]);
  const { added, output } = await complete(conf);
  assert.equal(
    added,
    powerpc.filter((word) => !/poll|putenv|fallocate|bigendian|LFS/.test(word)),
  );
  assert.match(output, 'board.conf:2: warning: erl_xcomp_poll=no is kept');
  assert.match(output, /^warning: i_cv_posix_fallocate_works=no is kept/m);
  assert.is(output.match(/warning/g).length, 2);
});

test('--no-probe, a native build, Windows and OSE are left alone', async () => {
  const conf = await confOf();
  assert.equal(await complete(conf, { probe: false }), { added: [], output: '' });
  for (const host of [undefined, 'x86_64-w64-mingw32', 'powerpc-unknown-ose']) {
    assert.equal(await complete({ ...conf, host }), { added: [], output: '' });
  }
});

test('each probe notices a libc that is broken in its way', async () => {
  const cwd = scratch({
    'libc.c': `extern char **environ; static char *copy[] = {"OTP_CROSS_PROBE=1", 0}; static int id;
      int getpid(void) { return ++id; }
      int raise(int n) { return 0; }
      int poll(void) { return -1; }
      int putenv(char *s) { environ = copy; return 0; }
      int clock_gettime(int c, int *t) { t[0] = t[1] = 1; return 0; }
      int getaddrinfo(void) { return -2; }
      int posix_memalign(void) { return *(volatile int *) 0; }
      int posix_fallocate(void) { return 0; }
      long long lseek64(void) { return -1; }
      void *__gmtime64(void) { return 0; }`,
  });
  await execa('powerpc-linux-gnu-gcc', ['-w', '-fno-builtin', '-c', 'libc.c'], { cwd });
  const conf = await confOf(`LIBS=${cwd}/libc.o\nCFLAGS="-O1 -Werror -Wall -D__atomic_compare_exchange_n(...)=1"`);
  const { added, output } = await complete(conf, {}, 27);
  const opposite = (word) => word.replace(/yes$|no$/, (answer) => (answer === 'yes' ? 'no' : 'yes'));
  assert.equal(added, [...powerpc.slice(0, 2), ...powerpc.slice(2, -1).map(opposite), '--disable-year2038']);
  for (const text of ['IPv4 and IPv6', 'cannot pass 2 GiB', 'no working atomic']) assert.match(output, text);
});

test('without QEMU the compiler still tells some, the rest is named as guessed, and no guess is kept', async () => {
  const { PATH, OTP_CROSS_CACHE } = process.env;
  Object.assign(process.env, { PATH: pathWithout(/^qemu-/), OTP_CROSS_CACHE: scratch() });
  try {
    const { added, output } = await complete(await confOf('erl_xcomp_poll=yes'));
    assert.equal(
      added,
      powerpc.filter((word) => /endian|LFS/.test(word)),
    );
    assert.match(output, 'Measured from the compiler alone');
    assert.match(output, /missing qemu-ppc.*erl_xcomp_clock_gettime_cpu_time: no.*qemu-user/s);
    assert.not.match(output, 'erl_xcomp_poll');
    process.env.PATH = PATH;
    assert.match((await complete(await confOf('erl_xcomp_poll=yes'))).output, 'Measured under QEMU');
  } finally {
    Object.assign(process.env, { PATH, OTP_CROSS_CACHE });
  }
});

test('measures again only when the compiler changes or the entry is damaged', async () => {
  const folder = scratch({
    cc: '#!/bin/sh\ncase "$*" in *start.c*) : >"$0.used";; *.c*) exit 1;; esac\nexec powerpc-linux-gnu-gcc "$@"\n',
  });
  const conf = await confOf(`CC=${folder}/cc`);
  const measures = async (chosen = conf, options = {}) => {
    rmSync(`${folder}/cc.used`, { force: true });
    await complete(chosen, options);
    return existsSync(`${folder}/cc.used`);
  };
  assert.equal([await measures(conf, { dryRun: true }), await measures()], [true, false]);
  assert.ok(await measures(conf, { cache: false }));
  assert.ok(await measures(await confOf(`CC=${folder}/cc\nCFLAGS=-O1`)));
  const entries = join(process.env.OTP_CROSS_CACHE, 'v1/probes');
  for (const file of readdirSync(entries).map((name) => join(entries, name))) {
    writeFileSync(file, readFileSync(file, 'utf8').replace('"no"', '"yes"'));
  }
  assert.ok(await measures());
  appendFileSync(`${folder}/cc`, '# a new version\n');
  assert.ok(await measures());
});

test('--run-with answers in place of QEMU, and a lost connection is not taken for no', async () => {
  const board = `#!/bin/sh\necho Welcome\ncase $1 in */poll) echo 'connection lost' >&2; exit 255;; esac
    exec qemu-ppc -L /usr/powerpc-linux-gnu "$@"\n`;
  const runWith = join(scratch({ board }), 'board');
  const { added, output } = await complete(await confOf(), { runWith });
  assert.equal(
    added,
    powerpc.filter((word) => !word.includes('poll')),
  );
  assert.match(output, `Measured with ${runWith}`);
  assert.match(output, /connection lost.*erl_xcomp_poll: yes/s);
});

test('a --run-with that cannot run programs is an error', async () => {
  const error = await measure(await confOf(), 'false', quietContext()).catch((thrown) => thrown);
  assert.equal([error.exitCode, /false did not run/.test(error.message)], [2, true]);
});

test("a workaround holds in its releases only, and gives way to the user's flag", async () => {
  const releases = (conf, answers = {}) =>
    [25, 26, 27, 28, 29].filter((major) => configureWorkarounds(major, { conf, answers }).length > 0);
  assert.equal(releases(await confOf()), []);
  assert.equal(releases(await confOf(), { time64: 'no' }), [27, 28, 29]);
  assert.equal(releases(await confOf('', ['--enable-year2038']), { time64: 'no' }), []);
  assert.equal(releases(await confOf('DED_LD=/sdk/powerpc-linux-gnu-ld')), [28, 29]);
  assert.equal(releases(await confOf('DED_LD=powerpc-linux-gnu-gcc')), []);
  assert.equal(releases(await confOf('erl_xcomp_host=aarch64-vendor-linux-gnu')), [25, 26, 27, 28, 29]);
});

test('applications are requested by --target and by --with flags', async () => {
  const requested = async (args, target?) =>
    requestedApplications(await confOf('', args), target && findTarget(target));
  assert.equal(await requested([]), []);
  assert.equal(await requested([], 'ppc'), ['crypto', 'ssl', 'ssh']);
  assert.equal(await requested(['--without-ssh'], 'ppc'), ['crypto', 'ssl']);
  assert.equal(await requested(['--without-ssl'], 'ppc'), []);
  assert.equal(await requested(['--with-ssl=/x', '--with-odbc', '--with-javac']), [
    'crypto',
    'ssl',
    'ssh',
    'odbc',
    'jinterface',
  ]);
  assert.equal(await requested(['--with-odbc', '--without-odbc']), []);
});

test("Debian's toolchain is not asked of a vendor's conf", async () => {
  assert.is(toolsFor(await confOf(), undefined, false)[0].name, 'powerpc-linux-gnu-gcc');
  assert.equal(toolsFor(await confOf('CC=/sdk/cc'), undefined, false), []);
  const sdk = scratch({ 'powerpc-linux-gnu-gcc': '#!/bin/sh\n' });
  assert.equal(toolsFor(await confOf(`export PATH=${sdk}:$PATH`), undefined, false), []);
});

test("a target with the build machine's own CPU gets another vendor, and keeps the user's tools", async () => {
  const conf = await confOf('AR=my-ar');
  assert.is(asCrossBuild(conf, findTarget('ppc')), conf);
  const { host, variables } = asCrossBuild(conf, { ...findTarget('ppc'), libcFolder: '/' });
  assert.equal([host, variables.CC, variables.AR], ['powerpc-cross-linux-gnu', 'powerpc-linux-gnu-gcc', 'my-ar']);
});

test.run();
