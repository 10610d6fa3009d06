import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConf } from '../../../src/toolchain/load.js';
import { scratch } from '../../support/cli.js';
import { brief, head, load, said, treeWith, withEnvironment } from './support.js';

const flags = 'erl_xcomp_configure_flags';

// What follows the three lines of a good conf, the one finding, and what its text must have.
const mistakes = [
  ['erl_xcomp_sysrot=/', '4 error unknown-variable', 'did you mean erl_xcomp_sysroot'],
  ['ERL_XCOMP_POLL=yes', '4 error unknown-variable', 'erl_xcomp_poll'],
  ['erl_xcmp_poll=yes', '4 error unknown-variable', 'erl_xcomp_poll'],
  ['erl_xcomp_nptl=yes', '4 error unknown-variable', 'erl_xcomp_linux_nptl'],
  ['CFALGS=-O2', '4 error unknown-variable', 'CFLAGS'],
  ['LD_FLAGS=-s', '4 error unknown-variable', 'LDFLAGS'],
  ['export CXFLAGS=-s', '4 warning unknown-variable', 'did you mean'],
  ['ac_cv_func_x=no', '4 warning not-exported', 'export ac_cv_func_x'],
  ['erl_xcomp_double_middle=no', '4 warning old-spelling', 'erl_xcomp_double_middle_endian'],
  ['erl_xcomp_poll=true', '4 error bad-value', 'erl_xcomp_poll=yes'],
  ['erl_xcomp_poll = yes', '4 error command-failed', 'erl_xcomp_poll=VALUE'],
  ['erl_xcomp_poll= no', '4 error command-failed', 'erl_xcomp_poll=VALUE'],
  ['CFLAGS=-O2 -g', '4 error command-failed', 'CFLAGS="-O2 -g"'],
  ['\nSDK=`no-such-sdk --root`', '5 error command-failed', 'no-such-sdk'],
  ['CFLAGS="-O2\nLIBS="-lm"\n\n', '4 error syntax', 'quote'],
  ['if true; then\nCC=cc\n', '4 error syntax', '"fi"'],
  ['CC=<COMPILER>\n', '4 error syntax', 'unexpected'],
  ['erl_xcomp_poll: yes', '4 error command-failed', 'erl_xcomp_poll=VALUE'],
  ['export CFLAGS=-O2 -g', '4 error shell-error', 'CFLAGS="-O2 -g"'],
  ['fi', '4 error syntax', 'fi'],
  [': ${NO_SDK:?say where}', '4 error shell-error', 'say where'],
  ['echo "set SDK"; exit 1', '4 error conf-stopped', 'set SDK'],
  ['[ -d /no/sdk ] || return 3', '4 error conf-stopped', 'status 3'],
  ['[ -n "" ] && LIBS=-lm', '4 warning last-status', 'otp_build'],
  ['CFLAGS=“-O2 -g”', '4 error pasted-character', 'typographic quote, “'],
  [`${flags}="–without-wx"`, '4 error pasted-character', 'typographic dash'],
  ['CFLAGS="-O2\u00a0-g"', '4 error pasted-character', 'U+00A0'],
  ['erl_xcomp_host=powerpc-linxu-gnu', '4 error bad-triplet', 'did you mean powerpc-linux-gnu'],
  ['erl_xcomp_host=powrepc-linux-gnu', '4 error bad-triplet', 'did you mean powerpc-linux-gnu'],
  ['erl_xcomp_host=@HOST@', '4 error bad-triplet', 'triplet'],
  ['erl_xcomp_build=gues', '4 error bad-triplet', 'did you mean guess'],
  ['erl_xcomp_host=', 'null error no-host', 'erl_xcomp_host'],
  ['erl_xcomp_build=', 'null warning no-build', 'guess'],
  ['erl_xcomp_isysroot=sdk', '4 error relative-path', 'absolute'],
  ['erl_xcomp_sysroot=/no/such/root', '4 error missing-path', '/no/such/root'],
  ['CC=${NO_PREFIX}gcc', '4 error unset-variable', 'NO_PREFIX'],
  ['erl_xcomp_host=$NO_HOST', '4 error unset-variable', 'NO_HOST'],
  ['TOP=$NO_SDK/usr\nerl_xcomp_sysroot=$TOP', '4 error unset-variable', '$NO_SDK through TOP'],
  ['erl_xcomp_sysroot=$LATE/usr\nLATE=/', '4 error unset-variable', 'LATE'],
  ['LDFLAGS=-L$NO_SDK/lib', '4 warning unset-variable', 'NO_SDK'],
  [`${flags}=--without-sasl`, '4 error mandatory-application', 'sasl'],
  [`${flags}="--with-ssl /opt/ssl"`, '4 error stray-word', '--with-ssl=/opt/ssl'],
  [`${flags}="--prefix='/a"`, '4 error syntax', flags],
  ['CFLAGS=-g', '4 warning no-optimisation', '-O2'],
  ['LFS_CFLAGS=-DX', '4 warning partial-set', 'LFS_LDFLAGS, LFS_LIBS'],
  ['erl_xcomp_kqueue=no', '4 warning ignored-variable', 'erl_xcomp_kqueue'],
  ['erl_xcomp_ose_STRIP=strip', '4 warning ignored-variable', 'OSE'],
  ['erl_xcomp_host=powerpc-ose\nerl_xcomp_ose_OSEROOT=/no/sdk', '5 error missing-path', '/no/sdk'],
  ['erl_xcomp_host=powerpc-ose\nerl_xcomp_ose_OSEROOT=/', '5 warning partial-set', 'erl_xcomp_ose_LM_LCF'],
];

for (const [text, finding, words] of mistakes) {
  test(`${finding}: ${JSON.stringify(text)}`, async () => {
    const loaded = await load(head + text);
    assert.equal(brief(loaded), [finding]);
    assert.ok(said(loaded).includes(words), said(loaded));
  });
}

const accepted = [
  'erl_xcomp_sysroot=/',
  'erl_xcomp_host=aarch64-linux-android\nerl_xcomp_sysroot=/handled/by/the/ndk',
  'erl_xcomp_host=tile',
  `erl_xcomp_host=powerpc-ose\n${flags}=--without-erl_interface`,
  `${flags}="--disable-hipe --disable-smp --prefix /opt"`,
  'cflags=-O2\nerl_xcomp_mine=-g\nCFLAGS="$cflags $erl_xcomp_mine $NO_EXTRA"\nexport ASFLAGS=-g',
  'KCFLAGS=-g\nexport XCFLAGS=-g KLDFLAGS=-s\nLIB_LDFLAGS=-s\nSTATIC_LDFLAGS=-s\nCFLAGS2=-g\nXLIBS=-lX11',
  `. ${scratch({ 'environment-setup': 'export RANLIBS=x\nlibs=y' })}/environment-setup`,
  'CC="$CC"\nCXX=${NO_PREFIX:-}g++\nEMPTY=\nAR=${EMPTY}ar',
  'if [ -n "$NO_SDK" ]; then CC=$NO_SDK/cc; fi',
  'LFS_CFLAGS=-DX LFS_LDFLAGS= LFS_LIBS=',
  'no-such-tool 2>/dev/null || LIBS=-lm # the “usual” one',
  'set -eu\nreadonly LIBS=-L/home/o’clock\nPATH=/nowhere\nIFS=:',
];

test('what working confs do is accepted', async () => {
  for (const text of accepted) assert.equal([text, ...brief(await load(head + text))], [text]);
});

test('all the problems come at once, in the order of the file', async () => {
  const loaded = await load(`${head}erl_xcomp_poll=maybe\nCC=$NO_CC\nerl_xcomp_pol=no\nLD = ld\n`, [
    '--without-kernel',
  ]);
  const codes = ['4 error bad-value', '5 error unset-variable', '6 error unknown-variable', '7 error command-failed'];
  assert.equal(brief(loaded), [...codes, 'null error mandatory-application']);
});

test("Windows's typographic quotes are not UTF-8, and their line is named", async () => {
  const { message, details } = await load(iconv.encode(`${head}CC=“cc”`, 'windows-1252')).catch((error) => error);
  assert.equal([/UTF-8/.test(message), details.line], [true, 4]);
});

test('the words of a command line get the same rules', async () => {
  const loaded = await loadConf({ args: ['--host=pwerpc-linux', 'erl_xcomp_pol=no', 'erl_xcomp_sysroot=x'] });
  assert.equal(loaded.diagnostics.map(({ code }) => code).sort(), ['bad-triplet', 'relative-path', 'unknown-variable']);
});

test("a conf that builds on the caller's CFLAGS is told that it does not see them", async () => {
  const loaded = await withEnvironment({ CFLAGS: '-g' }, () => load(`${head}CFLAGS="$CFLAGS -O2"`));
  assert.equal(brief(loaded), ['4 warning hidden-variable']);
});

test('whether a variable is ignored depends on the release', async () => {
  const text = `${head}LFS_CFLAGS=-DX LFS_LDFLAGS= LFS_LIBS=`;
  assert.equal(brief(await load(text, [], treeWith('25.3'))), []);
  assert.equal(brief(await load(text, [], treeWith('27.3'))), ['4 warning ignored-variable']);
});

test("a tree's own lists, config.sub and configure decide", async () => {
  const tree = treeWith('26.1', {
    'xcomp/erl-xcomp-vars.sh': 'erl_xcomp_vars="erl_xcomp_new erl_xcomp_sysroot"',
    'erts/autoconf/config.sub': 'exit 1',
    'erts/configure': 'CFLAGS must contain a -O flag',
  });
  const loaded = await load(`${head}erl_xcomp_poll=no\nerl_xcomp_new=1\nCFLAGS=-g`, [], tree);
  assert.equal(brief(loaded), ['2 error bad-triplet', '4 warning ignored-variable', '6 error no-optimisation']);
  assert.equal(loaded.conf.args, ['--without-termcap', 'CFLAGS=-g', 'erl_xcomp_new=1']);
});

test.run();
