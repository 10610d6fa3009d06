import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { confRequestOf } from '../../../src/commands/resolve/conf.js';
import { contextOf } from '../../../src/commands/resolve/context.js';
import { makeSysroot } from '../../../src/commands/sysroot.js';
import { ownSuite } from '../../../src/system/debian/repositories.js';
import { findProgram } from '../../../src/system/exec/tools.js';
import { assetPath } from '../../../src/system/files/assets.js';
import { walk } from '../../../src/system/files/walk.js';
import { fingerprint } from '../../../src/system/tasks/fingerprint.js';
import { findTarget } from '../../../src/target/find.js';
import { completeConf } from '../../../src/toolchain/complete.js';
import { recipeInputs } from '../../../src/toolchain/library/build.js';
import { loadConf } from '../../../src/toolchain/load.js';
import { muslRecipe } from '../../../src/toolchain/made/musl.js';
import { upstreamVersion } from '../../../src/toolchain/roots/manifest.js';
import { makeSysroot as makeInContext, sysrootPath } from '../../../src/toolchain/sysroot/make.js';
import { cli, scratch } from '../../support/cli.js';
import { createRepository } from '../../system/debian/repository.js';

const repository = createRepository();
const multiarch = 'aarch64-linux-gnu';
const wideAtomic = 'static long long n; __atomic_fetch_add(&n, time(0), 5);';
const libraries = [
  ['openssl', 'libssl-dev', 'Configure', ['crypto', 'ssl']],
  ['ncurses', 'libncurses-dev', 'configure', ['ncurses', 'tinfo']],
  ['zlib', 'zlib1g-dev', 'configure', ['z']],
];
for (const [name, binary, script, archives] of libraries) {
  repository.addBinary(ownSuite(), binary, '1:3.1+dfsg-2', 'arm64', {
    [`usr/include/${name}/main.h`]: '',
    [`usr/include/${multiarch}/${name}/cpu.h`]: '',
    [`usr/lib/${multiarch}/lib${archives[0]}.so`]: '',
    ...Object.fromEntries(archives.map((archive) => [`usr/lib/${multiarch}/lib${archive}.a`, archive])),
  });
  // Stands in for the real build system: the same targets, and the recipe's compiler and flags.
  const makefile = [
    'build_libs libs libz.a:',
    `\techo 'const char *${name}(void) { ${name === 'openssl' ? wideAtomic : ''} return __DATE__; }' | $(CC) $(CFLAGS) -include time.h -xc -c -o a.o -`,
    'install install_dev: libs',
    '\tmkdir -p $(DESTDIR)/usr/include $(DESTDIR)/usr/lib',
    `\techo 'const char *${name}(void); typedef int ${name}_t;' > $(DESTDIR)/usr/include/${name}.h`,
    ...archives.map((archive) => `\t$(AR) rcs $(DESTDIR)/usr/lib/lib${archive}.a a.o`),
    '',
  ].join('\n');
  const files = {
    [script]: '#!/bin/sh\n',
    Makefile: makefile,
    'include/Makefile': 'install:',
    'ncurses/Makefile': makefile,
  };
  repository.addSource(ownSuite(), name, '3.2', files);
}
// As on Debian 13, where libcrypto calls zstd.
function archiveOf(name, code) {
  const cwd = scratch({ [`${name}.c`]: code });
  execaSync('sh', ['-ec', `gcc -fPIC -c ${name}.c; ar rc it.a ${name}.o`], { cwd });
  return readFileSync(join(cwd, 'it.a'));
}
const own = 'usr/lib/x86_64-linux-gnu';
for (const [binary, files] of Object.entries({
  'libssl-dev': {
    [`${own}/libcrypto.a`]: archiveOf('crypto', 'int ZSTD_it(void); int openssl(void) { return ZSTD_it(); }'),
    [`${own}/libssl.a`]: '',
    [`${own}/pkgconfig/libcrypto.pc`]: 'Libs: -lcrypto\nLibs.private: -lzstd -ldl -pthread\n',
  },
  'libncurses-dev': { [`${own}/libncurses.a`]: '', [`${own}/libtinfo.a`]: '' },
  'zlib1g-dev': { [`${own}/libz.a`]: '' },
  'libzstd-dev': {
    [`${own}/libzstd.a`]: archiveOf('zstd', 'int ZSTD_it(void) { return 1; }'),
    'usr/share/doc/libzstd-dev/copyright': 'theirs',
  },
}))
  repository.addBinary(ownSuite(), binary, '1', 'amd64', files);
repository.publish();

const messages = [];
const quiet = { onMessage: (line) => messages.push(line) };
const filesOf = (folder) => walk(join(folder, 'usr')).flatMap(({ path, kind }) => (kind === 'file' ? [path] : []));
const firstCache = process.env.OTP_CROSS_CACHE;

test.before.each(() => {
  messages.length = 0;
  process.env.OTP_CROSS_CACHE = firstCache;
});

test("takes headers and static libraries from the CPU's packages, and mends a damaged sysroot", async () => {
  const { stdout, exitCode, stderr } = await cli(['sysroot', '--target', 'arm64', '--json']);
  assert.is(exitCode, 0, stderr);
  const { folder, components } = JSON.parse(stdout);
  assert.equal(
    components.map(({ name, version, from }) => `${name} ${version} ${from}`),
    ['openssl 3.1 package', 'ncurses 3.1 package', 'zlib 3.1 package'],
  );
  assert.equal(filesOf(folder), [
    ...['ncurses', 'openssl', 'zlib'].flatMap((name) => [`include/${name}/cpu.h`, `include/${name}/main.h`]),
    ...['crypto', 'ncurses', 'ssl', 'tinfo', 'z'].map((name) => `lib/lib${name}.a`),
  ]);
  await makeSysroot(findTarget('aarch64'), quiet);
  assert.equal(messages, []);
  appendFileSync(join(folder, 'usr/lib/libz.a'), 'damage');
  await makeSysroot(findTarget('aarch64'), quiet);
  assert.is(readFileSync(join(folder, 'usr/lib/libz.a'), 'utf8'), 'z');
});

test("builds from source to the same bytes in any cache, whatever the caller's flags, also where packages are absent", async () => {
  const first = await makeSysroot(findTarget('ppc'), quiet);
  assert.equal(new Set(first.components.map(({ from, version }) => `${from} ${version}`)), new Set(['source 3.2']));
  assert.match(readFileSync(join(first.folder, 'usr/lib/libcrypto.a'), 'latin1'), 'Jan  1 1970');
  assert.equal(readdirSync(join(firstCache, 'v1/trees')), []);
  Object.assign(process.env, { OTP_CROSS_CACHE: scratch(), CFLAGS: '-g', CC: 'gcc' });
  try {
    assert.is((await makeSysroot({ ...findTarget('ppc'), packaged: true }, quiet)).digest, first.digest);
    assert.match(messages.join('\n'), 'has no libraries for powerpc, so they are built from source');
  } finally {
    delete process.env.CFLAGS;
    delete process.env.CC;
  }
});

test('a sysroot is made again in the same place for another compiler, and once under --no-cache', async () => {
  const [target, { PATH }] = [findTarget('aarch64'), process.env];
  const makes = async (context) => {
    messages.length = 0;
    const { folder } = await makeInContext(target, {}, context);
    return [folder, messages.some((line) => line.startsWith('Making the sysroot'))];
  };
  const [folder] = await makes(contextOf(quiet));
  const uncached = contextOf({ ...quiet, cache: false });
  assert.equal(await makes(uncached), [folder, true]);
  assert.equal(await makes(uncached), [folder, false]);
  assert.equal(await makes(contextOf(quiet)), [folder, false]);
  const wrapper = `#!/bin/sh\nexec ${findProgram('aarch64-linux-gnu-gcc')} -mcpu=cortex-a53 "$@"\n`;
  process.env.PATH = `${scratch({ 'aarch64-linux-gnu-gcc': wrapper })}:${PATH}`;
  const withOther = await makes(contextOf(quiet)).finally(() => Object.assign(process.env, { PATH }));
  assert.equal(withOther, [folder, true]);
  assert.match(messages.join('\n'), 'changed: the flags of the compiler');
  assert.equal(await makes(contextOf(quiet)), [folder, true]);
});

test("a musl toolchain's key follows clang and the recipe, and not PATH", () => {
  const [target, { PATH }] = [findTarget('ppc-musl'), process.env];
  const keyWith = (programs, changes = {}) => {
    process.env.PATH = `${scratch(programs)}:${PATH}`;
    const key = JSON.stringify(fingerprint(recipeInputs(muslRecipe({ ...target, ...changes })), contextOf(quiet)));
    process.env.PATH = PATH;
    return key;
  };
  assert.is(keyWith({}), keyWith({}));
  assert.is.not(keyWith({ clang: '#!/bin/sh\n' }), keyWith({}));
  assert.is.not(keyWith({}, { loader: '/lib/other.so' }), keyWith({}));
  const recipe = JSON.stringify(recipeInputs(muslRecipe(target))['the recipe of musl']);
  assert.match(recipe, '-fno-rounding-math');
  assert.not.match(recipe + keyWith({}), assetPath('templates'));
});

// The names follow the suite, and for musl its clang.
(ownSuite() === 'bookworm' ? test : test.skip)("sysroots keep the places that users' confs name", () => {
  const place = (name, choice = {}) => basename(sysrootPath(findTarget(name), choice, { root: '/' }));
  const expected = ['aarch64-7fa9b85f07dc', 'ppc-5a793c9e38c7', 'x86_64-musl-31d948aeae2f'];
  assert.equal([place('aarch64'), place('ppc', { time64: true }), place('x86_64-musl')], expected);
});

async function completed(args) {
  const { conf } = await loadConf({ file: assetPath('xcomp', 'ppc.conf'), args });
  return completeConf(
    conf,
    { major: 25, root: scratch() },
    confRequestOf({ target: 'ppc', args, probe: false }),
    contextOf(quiet),
  );
}

test('a build by --target links with the sysroot, and its programs do not hold the path', async () => {
  const { variables, args } = await completed([]);
  assert.not(args.includes('--without-termcap'));
  assert.equal(
    args.filter((arg) => arg.startsWith('erl_xcomp_sysroot=')),
    [`erl_xcomp_sysroot=${variables.erl_xcomp_sysroot}`],
  );
  const cwd = scratch({ 'a.c': '#include <zlib.h>\nzlib_t used; int main(void) { return *zlib(); }' });
  const [cc, ...flags] = variables.CC.split(' ');
  await execa(cc, [...flags, '-g', 'a.c', '-lz'], { cwd });
  assert.not.match(readFileSync(join(cwd, 'a.out'), 'latin1'), firstCache);
});

test("PowerPC's libcrypto goes into a NIF with no libatomic", async () => {
  const { folder } = await makeSysroot(findTarget('ppc'), quiet);
  const args = ['-shared', '-Wl,--no-undefined,-u,openssl', join(folder, 'usr/lib/libcrypto.a')];
  const { exitCode, stderr } = await execa('powerpc-linux-gnu-gcc', args, { cwd: scratch(), reject: false });
  assert.is(exitCode, 0, stderr);
});

test('a packaged libcrypto takes in the archives that it needs, and their licences are kept', async () => {
  const { folder, components } = await makeSysroot(findTarget('x86_64'), quiet);
  assert.is(components.at(-1).package, 'libzstd-dev');
  await execa('gcc', ['-shared', '-Wl,--no-undefined,-u,openssl', join(folder, 'usr/lib/libcrypto.a')], {
    cwd: scratch(),
  });
  assert.is(readFileSync(join(folder, 'usr/share/doc/zstd/copyright'), 'utf8'), 'theirs');
});

test('a tree that widens time_t gets a sysroot and a compiler that do the same, unless that is turned off', async () => {
  const widths = async (configure, args) => {
    const { conf } = await loadConf({ file: assetPath('xcomp', 'ppc.conf'), args });
    const tree = { root: scratch({ 'erts/configure': configure }), major: 29 };
    const { variables } = await completeConf(conf, tree, confRequestOf({ target: 'ppc', args }), contextOf(quiet));
    const [cc, ...flags] = variables.CC.split(' ');
    const { stdout } = await execa(cc, [...flags, '-S', '-o-', '-xc', '-'], {
      input: '#include <time.h>\nint it = sizeof(time_t);',
    });
    const library = readFileSync(join(variables.erl_xcomp_sysroot, 'usr/lib/libcrypto.a'), 'latin1');
    return [/\.long\s+(\d)/.exec(stdout)[1], library.includes('__time64') ? '8' : '4'];
  };
  assert.equal(await widths('--disable-year2038', []), ['8', '8']);
  // From Debian 13, the compiler widens it by itself.
  const { stdout: macros } = await execa('powerpc-linux-gnu-gcc', ['-dM', '-E', '-'], { input: '' });
  const usual = macros.includes('_TIME_BITS 64') ? '8' : '4';
  assert.equal(await widths('--disable-year2038', ['--disable-year2038']), [usual, usual]);
  assert.equal(await widths('', []), [usual, usual]);
});

test("the user's own sysroot and flags win over --target's", async () => {
  assert.ok((await completed(['--without-termcap'])).args.includes('--without-termcap'));
  const { variables } = await completed(['erl_xcomp_sysroot=/']);
  assert.equal([variables.erl_xcomp_sysroot, variables.CC], ['/', undefined]);
});

test('a dry run prints the commands and makes nothing', async () => {
  const cache = join(scratch(), 'cache');
  const { stdout } = await cli(['sysroot', '--target', 'ppc', '--dry-run'], { env: { OTP_CROSS_CACHE: cache } });
  assert.match(stdout, /CC=powerpc-linux-gnu-gcc .* \.\/Configure linux-ppc .*no-shared/);
  assert.equal(
    ['sources', 'sysroots', 'trees'].filter((area) => existsSync(join(cache, 'v1', area))),
    [],
  );
});

test('refuses a cache path that makefiles would split', async () => {
  process.env.OTP_CROSS_CACHE = join(scratch(), 'a b');
  const error = await makeSysroot(findTarget('ppc'), quiet).catch((thrown) => thrown);
  assert.equal([error.exitCode, /OTP_CROSS_CACHE/.test(error.details.hint)], [2, true]);
});

test('a refresh that fails keeps the old sysroot', async () => {
  const target = findTarget('aarch64');
  const before = await makeSysroot(target, quiet);
  rmSync(join(repository.root, 'pool/zlib1g-dev_1:3.1+dfsg-2_arm64.deb'));
  const error = await makeSysroot(target, { ...quiet, refresh: true }).catch((thrown) => thrown);
  assert.match(error.message, 'could not download zlib1g-dev');
  assert.equal(await makeSysroot(target, quiet), before);
});

test("gives the upstream version of Debian's", () => {
  const versions = ['1:1.2.13.dfsg-1+deb12u1', '3.0.20-1~deb12u2', '1:1.3.dfsg+really1.3.1-1+b1', '6.5+20250216-2'];
  assert.equal(versions.map(upstreamVersion), ['1.2.13', '3.0.20', '1.3.1', '6.5+20250216']);
});

test.run();
