import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { projectRoot, scratch } from '../../support/cli.js';
import { brief, check, head, said, treeWith, withEnvironment } from './support.js';

const gcc = 'aarch64-linux-gnu-gcc';
const flags = (text = '') => `erl_xcomp_configure_flags="--without-termcap --disable-jit ${text}"\n`;
/** Three lines, as `head` is. */
const arm64 = (more) => `erl_xcomp_build=guess\nerl_xcomp_host=aarch64-linux-gnu\n${flags(more)}`;
const ded = (text) => `DED_LD=${gcc}\nDED_LDFLAGS="${text}"\nDED_LD_FLAG_RUNTIME_LIBRARY_PATH=\n`;

const older = treeWith('27.3');
const newer = treeWith('29.1', { 'erts/configure': "'setting LD to ${CC}'" });

/** A prefix with a static libcrypto, whose HMAC has the given body. */
function openssl(option, body) {
  const others = ['EVP_CIPHER_CTX_new', 'EVP_sha256', 'RAND_bytes', 'BN_new', 'RSA_new'].map(
    (name) => `void ${name}(void) {}`,
  );
  const text = `extern int state; int ZSTD_compress(void); int HMAC(void) { return ${body}; } ${others.join(' ')}`;
  const root = scratch({ 'include/openssl/opensslv.h': '', 'lib/x.c': text, 'lib/y.c': 'int state;' });
  execaSync('sh', ['-c', `${gcc} ${option} -c x.c y.c && ar rc libcrypto.a x.o y.o`], { cwd: join(root, 'lib') });
  return root;
}
const withSsl = (root) => `${arm64(`--with-ssl=${root}`)}erl_xcomp_sysroot=/usr/aarch64-linux-gnu`;
const hidden = scratch({ 'none.map': '{ local: *; };' });
const clangByFlags = 'CC=clang\nCFLAGS="-O2 --target=aarch64-linux-gnu"\nLDFLAGS=--target=aarch64-linux-gnu';
const qnx = `${head}erl_xcomp_host=powerpc-unknown-nto-qnx6\nCC=powerpc-linux-gnu-gcc\nLD=no-ld`;

// A conf, its tree, the findings, and what their text must have.
const cases = [
  [`${arm64()}LDFLAGS=-static`, older, ['4 error static-emulator'], '--enable-static-nifs'],
  [`${arm64()}CC="${gcc} -static"`, newer, ['4 error static-emulator']],
  [`${arm64('--enable-static-nifs')}LDFLAGS=-static`, older, []],
  [`${arm64('--enable-static-nifs')}LDFLAGS=-static`, newer, ['4 error compiler-failed'], 'DED_LDFLAGS=-shared'],
  [`${arm64('--enable-static-nifs')}LDFLAGS=-static\n${ded('-shared')}`, newer, []],
  [`${arm64()}LDFLAGS=-Wl,-z,defs`, older, []],
  [`${arm64()}LDFLAGS=-Wl,-z,defs`, undefined, ['4 warning compiler-failed'], 'with OTP 28 and later'],
  [arm64() + clangByFlags, older, ['4 error compiler-failed'], 'in CC itself'],
  [arm64() + clangByFlags, newer, []],
  [`${arm64()}DED_LD=${gcc}`, newer, ['4 warning partial-set', '4 error nif-not-shared'], 'at least -shared'],
  [`${arm64()}DED_LD=aarch64-linux-gnu-ld\nDED_LDFLAGS=-shared`, older, ['4 warning partial-set']],
  [arm64() + ded(`-shared -Wl,--version-script=${hidden}/none.map`), newer, ['5 error nif-not-loadable'], 'nif_init'],
  [arm64() + ded('-shared -Wl,-z,nodlopen'), newer, ['5 error nif-not-loadable'], 'dlopen'],
  [`${arm64()}CFLAGS="-O2 -fvisibility=hidden -fPIE -Wall -Werror -flto"\nLDFLAGS="-pie -Wl,--gc-sections"`, newer, []],
  [withSsl(openssl('-fPIC', 'state')), newer, []],
  [
    withSsl(openssl('-fno-pic', 'state + (long)&ZSTD_compress')),
    newer,
    ['3 error unlinkable-libcrypto'],
    'without -fPIC',
  ],
  [
    `${arm64()}erl_xcomp_sysroot=${openssl('-fno-pic', '(long)&ZSTD_compress')}`,
    newer,
    ['4 warning unlinkable-libcrypto'],
    'skip crypto',
  ],
  [withSsl(openssl('-fPIC', 'ZSTD_compress()')), newer, ['3 warning nif-not-loadable'], 'ZSTD_compress'],
  [qnx, older, ['6 error missing-tool']],
  [qnx, newer, ['6 warning missing-tool']],
];

for (const [text, tree, findings, words = ''] of cases) {
  test(`${findings.join(', ') || 'accepted'} by ${tree?.version}: ${JSON.stringify(text.split('\n').slice(2))}`, async () => {
    const result = await check(text, { tree });
    assert.equal(brief(result), findings, said(result));
    assert.ok(said(result).includes(words), said(result));
  });
}

test("the docs' conf for clang needs no remark", async () => {
  const page = readFileSync(join(projectRoot, 'docs/porting.md'), 'utf8');
  const [, text] = /## clang and lld[\s\S]*?```sh\n([\s\S]*?)```/.exec(page);
  // Making the real one would download OpenSSL and ncurses.
  const sysroot = openssl('-fPIC', 'state');
  const manifest = { format: 1, triplet: 'aarch64-linux-gnu', components: [], digest: '' };
  writeFileSync(join(sysroot, 'otp-cross-sysroot.json'), JSON.stringify(manifest));
  const result = await withEnvironment({ BOARD_SYSROOT: sysroot }, () => check(text));
  assert.equal([result.variables.CC.split(' ')[0], ...brief(result)], ['clang']);
});

test.run();
