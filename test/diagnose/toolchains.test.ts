import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { scratch } from '../support/cli.js';
import { explainText, provoke } from './provoke.js';

const gcc = 'aarch64-linux-gnu-gcc';
const clang = 'clang --target=aarch64-linux-gnu -fuse-ld=lld -Qunused-arguments';
const calling = (name) => `int ${name}(void);\nint main(void) { return ${name}(); }`;
const data = 'int shared = 1;\nint get(void) { return shared; }';

// A script in which CC is the compiler, the text of x.c, the cause, and what the excerpt must hold.
const failures = [
  ['CC -Werror=implicit -c x.c', 'int f(void) { return pipe2(); }', /do not declare pipe2/, 'return pipe2()'],
  ['CC -Werror=implicit -c x.c', 'int f(void) { return gethostbyaddr_r(); }', /API level/, 'gethostbyaddr_r'],
  ['CC -c x.c', '#include <sys/absent.h>', /cannot find sys\/absent\.h$/, 'absent.h'],
  ['CC -nostdinc -I. -c x.c', '#include <curses.h>', /no curses/, 'curses.h'],
  ['CC -c x.c', 'int f(void) { return pix_lck; }', /no atomic operations/, 'pix_lck'],
  // Compilers before C23 have bool as this macro, and fail in the same words.
  ['CC -c x.c', '#include <stdbool.h>\ntypedef long Eterm;\nvoid f(void) { Eterm bool = 0; }', /C23/, 'bool'],
  ['CC -c x.c', 'typedef struct evp_md_ctx_st EVP_MD_CTX;\nvoid f(void) { EVP_MD_CTX ctx; }', /LibreSSL/, 'EVP_MD_CTX'],
  ['CC -D_TIME_BITS=64 -c x.c', '#include <time.h>', /sys_time\.c/, '_FILE_OFFSET_BITS'],
  ['CC -mno-such -c main.c', '', /compiler does not know -mno-such$/, '-mno-such'],
  ['CC -march=pentium -c main.c', '', /compiler does not know .*pentium$/, 'pentium'],
  ['CC -Wl,--no-such main.c', '', /linker does not know --no-such$/, '--no-such'],
  ['CC main.c -lnone', '', /cannot find -lnone/, '-lnone'],
  ['CC x.c', calling('lost'), /defines lost$/, /undefined .*lost/],
  ['CC x.c', calling('ei_x_new'), /Wayland/, 'ei_x_new'],
  ['CC x.c', calling('__atomic_absent'), /libatomic/, '__atomic_absent'],
  ['CC -shared -fPIC -Wl,-z,defs x.c', calling('enif_alloc'), /emulator gives it/, 'enif_alloc'],
  ['cp x.c y.c; CC main.c x.c y.c -fno-common', 'int twice;', /^twice is defined twice/, 'twice'],
  ['gcc -c main.c; CC main.o', '', /another CPU/, 'main.o'],
  ['gcc -shared main.c -o libown.so; CC main.c -L. -lown', '', /another CPU/, 'libown.so'],
  ['CC -fno-pic -c x.c; ar rc libcrypto.a x.o; CC -shared -u get libcrypto.a', data, /^libcrypto\.a was/, 'relocation'],
  ['CC -fno-pic -c x.c; CC -shared x.o', data, /^code that was compiled without -fPIC/, 'relocation'],
  ['CC -static -shared -fPIC x.c', '#include <stdio.h>\nint f(void) { return puts(""); }', /with -static/, 'libc.a'],
  [
    'CC -MM -MG x.c >Makefile; make x.o',
    '#include "sys/absent.h"',
    /^x\.o needs the header sys\/absent\.h/,
    'absent.h',
  ],
];

async function assertExplains(script, files, cause, excerpt) {
  const explanation = await provoke(script, files);
  assert.match(explanation.cause ?? `no cause for: ${explanation.text}`, cause);
  assert.match(explanation.text, excerpt);
  assert.ok(explanation.fix);
}

for (const cc of [gcc, clang]) {
  for (const [script, source, cause, excerpt] of failures) {
    const line = script.replaceAll('CC', cc);
    test(`${cause}: ${line}`, () => assertExplains(line, { 'x.c': source }, cause, excerpt));
  }
}

const poison = '-Werror=poison-system-directories --sysroot=. -I/usr/include';
const ofOneTool = [
  ['ld.lld -fstack-protector-strong', /given -fstack-protector-strong, one of the compiler's hardening/, 'unknown'],
  ['aarch64-linux-gnu-ld -fstack-protector-strong', /hardening/, '-f may not'],
  ['ld.lld -Wl,-z,relro', /bare linker was given the compiler option -Wl,-z,relro$/, 'unknown'],
  [`${clang} ${poison} -c main.c`, /to \/usr\/include, a folder of the build machine/, 'unsafe'],
  [`${clang} -fuse-ld=none main.c`, /cannot find its linker, none/, 'invalid linker'],
  [`${clang} -fuse-ld="$(command -v ld)" main.c`, /build machine's assembler or linker/, 'emulation'],
  ['echo "AC_PREREQ(9.9)" >configure.ac; autoconf', /takes autoconf 9\.9/, '9.9'],
];
for (const [script, cause, excerpt] of ofOneTool) test(script, () => assertExplains(script, {}, cause, excerpt));

test("with no rule, a link failure still shows the linker's own line", async () => {
  const files = { 'tight.ld': 'MEMORY { rom : ORIGIN = 0, LENGTH = 4 }\nSECTIONS { .text : { *(.text) } >rom }' };
  for (const cc of [gcc, clang]) {
    const { text, cause } = await provoke(
      `${cc} -nostdlib -static -Wl,--build-id=none,-T,tight.ld main.c; s=$?; seq 100; exit $s`,
      files,
    );
    assert.is(cause, undefined);
    assert.match(text, /will not fit in region .rom/);
  }
});

test('a warning is not taken for the cause of another failure', async () => {
  const source = 'int f(void) { return pipe2(); }\nint g(void) { return unknown; }';
  const warning = '-Wno-error=implicit-function-declaration -Wpoison-system-directories --sysroot=. -I/usr/include';
  const { cause, text } = await provoke(`${clang} ${warning} -c x.c`, { 'x.c': source });
  assert.is(cause, undefined);
  assert.match(text, /^x\.c:2:\d+: error: use of undeclared identifier 'unknown'/);
});

test('a libcrypto.a without -fPIC is found behind the words of configure', async () => {
  const tree = scratch({
    'x.c': data.replace('get', 'HMAC'),
    'configure.ac': `AC_INIT\nAC_PROG_CC\nAC_MSG_CHECKING([for OpenSSL])\nLDFLAGS=-shared LIBS=libcrypto.a
AC_LINK_IFELSE([AC_LANG_CALL([], [HMAC])], [], [AC_MSG_ERROR([no static library found in /opt/ssl])])\n`,
  });
  execaSync('sh', ['-c', `autoconf && ${gcc} -fno-pic -c x.c && ar rc libcrypto.a x.o`], { cwd: tree });
  for (const cc of [gcc, clang]) {
    const { cause } = await provoke(`./configure --build=x86_64-linux --host=aarch64-linux-gnu CC="${cc}"`, {}, tree);
    assert.match(cause, 'libcrypto.a was built without -fPIC');
  }
});

test("the target's escript is named when the documentation runs it", async () => {
  const script = `${gcc} main.c && head -c 8 a.out >escript && chmod +x escript && bash -c './escript ex_doc'`;
  assert.match((await provoke(script)).cause, 'documentation');
});

test('a failed consistency check names the erlc and its version', async () => {
  const code = '{module,m}.\n{exports,[{f,0}]}.\n{attributes,[]}.\n{labels,3}.\n{function,f,0,2}.\n';
  const body = '{label,1}.\n{func_info,{atom,m},{atom,f},0}.\n{label,2}.\n{move,{x,5},{x,0}}.\nreturn.\n';
  const { cause, text } = await provoke('erlc m.S', { 'm.S': code + body });
  assert.match(cause, /own check; it is \/\S+\/erlc \(OTP \d+, compiler \d/);
  assert.match(text, /function f\/0.*\n.*Internal consistency.*\n.*Instruction: .*move/);
});

// These tools do not run here, so the lines are as people have reported them.
const reported = [
  ['ld: unknown options: -fstack-protector-strong ', /hardening/],
  ["arm-linux-gcc: ERROR: unsafe header/library path used in cross-compilation: '-I/usr/include'", /-I\/usr\/include/],
  ['qemu-arm: /otp/bin/escript: Error mapping file: Operation not permitted', /documentation/],
  [
    "x.c:1:9: error: call to undeclared function 'gethostbyaddr_r'; ISO C99 and later do not support implicit function declarations",
    /API/,
  ],
];
test('the wording of other toolchains is known', async () => {
  for (const [line, cause] of reported) assert.match((await explainText(`${line}\n`)).cause ?? line, cause);
});

test.run();
