import { mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { loadConf } from '../../../src/toolchain/load.js';
import { projectRoot, scratch } from '../../support/cli.js';
import { brief, check, head, said, treeWith, withEnvironment } from './support.js';

const powerpc = 'powerpc-linux-gnu-gcc';
const flags = (text) => `erl_xcomp_configure_flags="--without-termcap ${text}"`;

/** A prefix with OpenSSL's header, and libraries that the given compilers made. */
function prefixWith(libraries) {
  const root = scratch({ 'include/openssl/opensslv.h': '', 'x.c': 'int tgetent(void) { return 0; }' });
  for (const [path, compiler] of Object.entries(libraries)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    execaSync(compiler, ['-c', 'x.c'], { cwd: root });
    if (path.endsWith('.a')) execaSync('ar', ['rcS', path, 'x.o'], { cwd: root });
    else execaSync(compiler, ['-shared', '-nostdlib', 'x.o', '-o', path], { cwd: root });
  }
  return root;
}

const dynamic = prefixWith({ 'lib/powerpc-linux-gnu/libcrypto.so': powerpc });
const foreign = prefixWith({ 'lib/libcrypto.a': 'gcc' });
const mixed = prefixWith({ 'lib/libc.so.6': powerpc, 'lib/libcrypto.so': 'gcc' });
const bare = 'erl_xcomp_sysroot=/usr/powerpc-linux-gnu';
const ded = `DED_LD_FLAG_RUNTIME_LIBRARY_PATH=\nDED_LD=${powerpc}\nDED_LDFLAGS=`;
const riscv = 'erl_xcomp_host=riscv64-linux-gnu\n';
const arm64 = 'erl_xcomp_host=aarch64-linux-gnu\n';
const musl = 'x86_64-linux-musl-gcc';
const x86 = 'erl_xcomp_host=x86_64-board-linux-gnu\nCC=gcc\n';

// What follows the three lines of a good conf, the findings, and what their text must have.
const cases = [
  [`CC="${powerpc} -mcpu=750"\nCPP="${powerpc} -E"\nCXX=powerpc-linux-gnu-g++\n${ded}-shared`, []],
  [`erl_xcomp_host=powerpc-wrs-linux-gnu\nCC=${powerpc}\nDED_LD="${powerpc} -shared"`, ['6 warning partial-set']],
  ['erl_xcomp_host=powerpc-wrs-linux-gnu', ['4 error missing-tool'], `set CC to ${powerpc}`],
  ['AR=no-such-ar\nRANLIB=/no/ranlib', ['4 error missing-tool', '5 error missing-tool']],
  ['export PATH=/nowhere', ['2 error missing-tool'], 'apt-get'],
  ['CC=gcc', ['4 error wrong-cpu'], 'x86_64'],
  [`CXX=g++\n${flags('--without-wx')}`, ['4 warning wrong-cpu'], 'CXX'],
  [`${arm64}CXX=g++`, ['5 error wrong-cpu'], 'CXX'],
  [`LD=no-ld\nGETCONF=no-getconf\nCXX=no-c++`, [4, 5, 6].map((line) => `${line} warning missing-tool`), 'not run it'],
  [`${arm64}CXX=no-c++\n${flags('--enable-jit')}`, ['5 error missing-tool']],
  [x86 + flags('--enable-jit'), ['4 error missing-tool'], '--enable-jit needs a C++ compiler'],
  [flags('--enable-pgo'), ['4 error unsupported-feature'], 'cross build'],
  [
    `CPPFLAGS=-I${scratch({ 'netinet/sctp.h': '#error none' })}\n${flags('--enable-sctp')}`,
    ['5 error unsupported-feature'],
  ],
  [`CPPFLAGS=-I${scratch({ 'netinet/sctp.h': '' })}\n${flags('--enable-sctp')}`, []],
  [`erl_xcomp_host=powerpc-linux-uclibc\nCC=${powerpc}`, ['5 error wrong-libc'], 'the host to powerpc-linux-gnu'],
  [`erl_xcomp_host=powerpc-linux-android\nCC=${powerpc}`, ['5 error wrong-libc'], 'Bionic'],
  [`erl_xcomp_host=powerpc-openwrt-linux\nCC=${powerpc}`, []],
  [`erl_xcomp_host=x86_64-board-linux-gnu\nCC=${musl}`, ['5 error wrong-libc'], 'builds for musl'],
  [`erl_xcomp_host=x86_64-linux-musl\nCC=${musl}\n${flags('--disable-jit')}`, []],
  ['erl_xcomp_host=avr32-linux\nCC=gcc', ['5 error wrong-cpu']],
  [`erl_xcomp_host=powerpc64le-linux-gnu\nCC=${powerpc}`, ['5 error wrong-cpu']],
  [`CC=${powerpc}\nCFLAGS="-O2 -mno-such"`, ['5 error compiler-failed'], 'unrecognized'],
  ['LDFLAGS=-s\nLIBS=-lnone', ['5 error compiler-failed'], 'cannot find -lnone'],
  ['erl_xcomp_bigendian=no\nerl_xcomp_pol=no', ['4 error wrong-byte-order', '5 error unknown-variable'], 'big-endian'],
  [`${ded}"-r -nostdlib"`, ['6 error nif-not-shared']],
  ['erl_xcomp_configure_flags=', ['2 error no-curses'], '--without-termcap'],
  [`erl_xcomp_configure_flags=\nLDFLAGS=-L${prefixWith({ 'lib/libncurses.so': powerpc })}/lib`, []],
  [riscv, []],
  [`${riscv}CFLAGS="-O2 -march=rv64imfdc"`, ['3 error no-atomics'], '-march'],
  [x86, ['4 warning no-cxx'], '--disable-jit'],
  [x86 + flags('--disable-jit'), []],
  [bare, []],
  ['erl_xcomp_sysroot=/', []],
  ['erl_xcomp_sysroot=/usr', ['4 error foreign-library'], 'x86_64'],
  [`erl_xcomp_sysroot=${mixed}`, ['4 error foreign-library'], 'libcrypto.so'],
  [`erl_xcomp_sysroot=${dynamic}\n${flags('--with-ssl')}`, []],
  [`${bare}\n${flags('--with-ssl')}`, ['4 error no-libcrypto']],
  [`erl_xcomp_sysroot=${dynamic}\n${flags('--disable-dynamic-ssl-lib')}`, ['4 error wrong-libcrypto'], 'libcrypto.a'],
  [`${bare}\n${flags(`--with-ssl=${dynamic}`)}`, []],
  [flags(`--with-ssl=${dynamic}`), ['4 error no-sysroot']],
  [`${bare}\n${flags(`--with-ssl=${foreign}`)}`, ['5 error foreign-library'], 'libcrypto.a is for x86_64'],
  [`${bare}\n${flags(`--with-ssl=${dynamic}/include`)}`, ['5 error no-libcrypto']],
  [`${bare}\n${flags('--with-ssl=/no/ssl')}`, ['5 error missing-path']],
  ['erl_xcomp_host=x86_64-w64-mingw32\nerl_xcomp_configure_flags=--disable-jit', []],
  ['erl_xcomp_host=x86_64-w64-mingw32\nCC=gcc', ['5 error wrong-cpu']],
  [`erl_xcomp_host=powerpc-ose\nerl_xcomp_configure_flags=\nCC=${powerpc}\nCFLAGS=-nostdlib`, []],
];

for (const [text, findings, words = ''] of cases) {
  test(`${findings.join(', ') || 'accepted'}: ${JSON.stringify(text)}`, async () => {
    const result = await check(head + text);
    assert.equal(brief(result), findings, said(result));
    assert.ok(said(result).includes(words), said(result));
  });
}

test('a wrong value that the caller exported is said to be that', async () => {
  assert.match(said(await withEnvironment({ CC: 'gcc' }, () => check(head))), /x86_64.*CC comes from the environment/);
});

test('32-bit time matters from OTP 27 on', async () => {
  const wide = treeWith('27.0', { 'erts/configure': '--disable-year2038' });
  // This header stands for a C library that cannot widen time_t.
  const text = `${head}CPPFLAGS="-include ${scratch({ 'old.h': '#undef _TIME_BITS\n' })}/old.h"`;
  assert.equal(brief(await check(text, { tree: wide })), ['3 warning no-64-bit-time']);
  assert.equal(brief(await check(text, { tree: treeWith('26.0') })), []);
  assert.equal(brief(await check(head, { tree: wide })), []);
});

test('the JIT is refused by the release that has none for the CPU, and unknown to an older one', async () => {
  const text = `${head}${arm64}${flags('--enable-jit')}`;
  assert.match(said(await check(text, { tree: treeWith('24.3') })), /OTP 24.3 has no JIT for aarch64.*use OTP 25/);
  assert.equal(brief(await check(text, { tree: treeWith('23.3') })), []);
});

test('the bundled confs need no remark', async () => {
  const names = readdirSync(join(projectRoot, 'xcomp')).filter((name) => /^(?!ose).*\.conf$/.test(name));
  assert.ok(names.includes('ppc.conf'));
  for (const file of names) {
    // A sysroot is there only when its toolchain is installed.
    const found = brief(await loadConf({ file, args: [] })).filter((line) => !line.endsWith('missing-path'));
    assert.equal([file, ...found], [file]);
  }
});

test.run();
