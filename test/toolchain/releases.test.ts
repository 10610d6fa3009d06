import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { confRequestOf } from '../../src/commands/resolve/conf.js';
import { needsCursesHeaders } from '../../src/otp/abilities.js';
import { findTarget } from '../../src/target/find.js';
import { completeConf } from '../../src/toolchain/complete.js';
import { requestedApplications } from '../../src/toolchain/conf/applications.js';
import { compilerOf } from '../../src/toolchain/conf/compiler.js';
import { withDialect } from '../../src/toolchain/probes/dialect.js';
import { checkOpensslVersion } from '../../src/toolchain/trials/openssl.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { brief, check, head, load, said, treeWith } from './conf/support.js';

const gcc = 'powerpc-linux-gnu-gcc';

/** The real compiler, saying that it is another. */
function posing(macros) {
  const flags = Object.entries(macros).map(([name, value]) => `-U${name} -D${name}=${value}`);
  return join(scratch({ cc: `#!/bin/sh\nexec ${gcc} -w ${flags.join(' ')} "$@"\n` }), 'cc');
}

async function suited(text, tree, lines = []) {
  return withDialect((await load(`${head}${text}`)).conf, tree, quietContext({}, lines));
}

async function added(version, macros) {
  const conf = await suited(`CC=${posing(macros)}`, treeWith(version));
  return compilerOf(conf).cc.slice(1).join(' ');
}

function builds(conf, sources) {
  const { cc, cflags } = compilerOf(conf);
  const words = [...cc.slice(1), ...cflags, ...Object.keys(sources)];
  return execaSync(cc[0], words, { cwd: scratch(sources), reject: false }).exitCode === 0;
}

test('a flag is added only where its release meets its compiler', async () => {
  const c23 = { __GNUC__: 15, __STDC_VERSION__: '202311L' };
  assert.is(await added('R15B03', { __GNUC__: 12 }), '-fgnu89-inline -fcommon');
  assert.is(await added('22.3', { __GNUC__: 9 }), '');
  assert.is(await added('22.3', { __GNUC__: 4, __clang_major__: 11 }), '-fcommon');
  assert.is(await added('23.2', { __GNUC__: 13 }), '');
  assert.is(await added('25.3', { __GNUC__: 14 }), '-fpermissive');
  assert.is(await added('26.2', c23), '-std=gnu17 -fpermissive');
  assert.match(await added('25.3', { __clang_major__: 16 }), /^-Wno-error=implicit-function-declaration /);
  assert.is(await added('27.3', c23), '');
});

test('old C links with the flags, also against a later flag in CFLAGS, and each is said', async () => {
  const sources = {
    'a.c': 'int shared;\ninline int one(void) { return 1; }',
    'b.c': 'int shared;\nint one(void);\nint main(void) { return one(); }',
  };
  const [text, lines] = ['CFLAGS="-O2 -fno-common"', []];
  assert.not.ok(builds(await suited(text, treeWith('25.3')), sources));
  assert.ok(builds(await suited(text, treeWith('R15B03'), lines), sources));
  assert.match(lines.join('\n'), /^OTP R15B03: adding -fcommon to CC, because /m);
});

test('_TIME_BITS is taken away from a tree whose sys_time.c cannot have it, wherever it comes from', async () => {
  const source = '#undef _FILE_OFFSET_BITS\n#include <time.h>\nint main(void) { return 0; }';
  const tree = treeWith('26.2', { 'erts/emulator/sys/unix/sys_time.c': source });
  const byDefault = `CC=${posing({ _TIME_BITS: 64, _FILE_OFFSET_BITS: 64 })}`;
  for (const text of [byDefault, 'CFLAGS="-O2 -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64"']) {
    assert.not.ok(builds(await suited(text, treeWith('26.2')), { 'a.c': source }));
    assert.ok(builds(await suited(text, tree), { 'a.c': source }));
  }
});

const oldCrypto = (more = '') =>
  treeWith('17.5', { 'lib/crypto/c_src/crypto.c': `#include <openssl/hmac.h>\n${more}` });
const sysrootWith = (library) =>
  scratch({ 'usr/include/openssl/opensslv.h': `# define OPENSSL_VERSION_TEXT "${library} 1 Jan 2020"\n` });

test("an OpenSSL is too new by its version and by the tree's crypto", async () => {
  const clashes = async (library, tree = oldCrypto()) =>
    checkOpensslVersion((await load(`${head}erl_xcomp_sysroot=${sysrootWith(library)}`)).conf, tree) !== undefined;
  const libraries = ['OpenSSL 1.0.2u', 'OpenSSL 1.1.0l', 'OpenSSL 3.0.17', 'LibreSSL 3.4.3', 'LibreSSL 3.5.0'];
  assert.equal(await Promise.all(libraries.map((each) => clashes(each))), [false, true, true, false, true]);
  assert.not.ok(await clashes('OpenSSL 3.0.17', oldCrypto('HMAC_CTX_new();')));
});

test('--target builds without such an OpenSSL and warns, unless --with-ssl asks for it', async () => {
  const complete = async (...more) => {
    const [args, lines] = [[`erl_xcomp_sysroot=${sysrootWith('OpenSSL 3.0.17')}`, ...more], []];
    const request = confRequestOf({ target: 'ppc', args, probe: false });
    const conf = await completeConf((await load(head, args)).conf, oldCrypto(), request, quietContext({}, lines));
    return [requestedApplications(conf, findTarget('ppc')), lines.join('\n')];
  };
  const [applications, output] = await complete();
  assert.equal(applications, []);
  assert.match(output, /warning: the crypto of OTP 17.5 .* from OpenSSL 3.0.17; adding --without-ssl/);
  assert.equal(await complete('--without-ssl'), [[], '']);
  assert.equal(await complete('--with-ssl'), [['crypto', 'ssl', 'ssh'], '']);

  const args = [`--with-ssl=${sysrootWith('OpenSSL 3.0.17')}/usr`];
  const result = await check(`${head}erl_xcomp_sysroot=/usr/powerpc-linux-gnu`, { tree: oldCrypto(), args });
  assert.equal(brief(result), ['null error openssl-too-new']);
  assert.match(said(result), 'give --without-ssl');
});

test('--enable-deterministic-build is left out only for a configure that lacks it', async () => {
  const args = ['--enable-deterministic-build'];
  const kept = async (script) => {
    const tree = treeWith('25.0', { 'erts/configure.ac': script });
    const conf = await completeConf(
      (await load(head, args)).conf,
      tree,
      confRequestOf({ probe: false }),
      quietContext(),
    );
    return conf.args.includes(args[0]);
  };
  assert.equal([await kept('AC_INIT'), await kept('AC_ARG_ENABLE(deterministic-build)')], [false, true]);
});

test("curses's headers are needed by a shell that includes them untested", () => {
  const needs = (source) =>
    needsCursesHeaders(treeWith('26.0', { 'erts/emulator/nifs/common/prim_tty_nif.c': source }));
  const include = '#include <curses.h>\n';
  assert.equal([needs(''), needs(include), needs(`#ifndef HAVE_TERMCAP_H\n${include}#endif`)], [false, true, false]);
});

test.run();
