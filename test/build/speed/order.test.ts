import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assetPath } from '../../../src/system/files/assets.js';
import { scratch } from '../../support/cli.js';

const rules = { 'order.mk': readFileSync(assetPath('templates/make/order.mk'), 'utf8') };

function make(root, folder, ...args) {
  const env = { ERL_TOP: root, MAKEFILES: join(root, 'order.mk'), MAKEFLAGS: '' };
  return execaSync('make', ['-s', ...args], { cwd: join(root, folder), env, reject: false });
}

const emulator = `DEPLIBS = pcre
PCRE_GENINC = cases
all: beam
generate: tables
beam: objects $(DEPLIBS)
beam objects pcre cases tables:
\t@echo $@
`;

test("the emulator's libraries are built first, and their headers with its other generated sources", () => {
  const root = scratch({ ...rules, 'erts/emulator/Makefile': emulator, 'erts/etc/Makefile': emulator });
  assert.is(make(root, 'erts/emulator').stdout, 'pcre\nobjects\nbeam');
  assert.is(make(root, 'erts/emulator', 'generate').stdout, 'cases\ntables');
  assert.is(make(root, 'erts/etc').stdout, 'objects\npcre\nbeam');
});

/** A tree with one application for each of `recipes`, which runs before the application adds its line to the list. */
function libraries(recipes, variable = 'INST_APP_VSNS') {
  const applications = Object.entries(recipes).map(([name, recipe]) => [
    `lib/${name}/Makefile`,
    `include ../../make/otp_released_app.mk\nrelease:\n\t${recipe}\n\techo ${name}-1 >>"$(${variable})"\n`,
  ]);
  return scratch({
    ...rules,
    ...Object.fromEntries(applications),
    'make/otp_released_app.mk': `${variable}=$(TESTROOT)/releases/29/installed_application_versions\n`,
    'lib/skipped/SKIP': '',
    'lib/Makefile': `SYSTEM_VSN = 29
SUB_DIRECTORIES = missing ${Object.keys(recipes).join(' ')} skipped
release:
\tmkdir -p $(TESTROOT)/releases/29
\tfor d in $(SUB_DIRECTORIES); do test ! -f $$d/Makefile || $(MAKE) -C $$d release || exit; done
`,
  });
}

const release = (root) => make(root, 'lib', '-j2', `TESTROOT=${root}/out`, 'release');
const listOf = (root) => readFileSync(join(root, 'out/releases/29/installed_application_versions'), 'utf8');

test("applications are released side by side, once each, and listed in the makefile's order", () => {
  const root = libraries({
    stdlib: "timeout 20 sh -c 'until test -f ../kernel/done; do sleep 0.05; done'",
    sasl: 'true',
    kernel: 'touch done',
  });
  assert.is(release(root).exitCode, 0);
  assert.is(listOf(root), 'stdlib-1\nsasl-1\nkernel-1\n');
  assert.equal(readdirSync(join(root, 'out')), ['releases']);
});

test('an application that fails, fails the release', () => {
  assert.is(release(libraries({ stdlib: 'true', kernel: 'false' })).exitCode, 2);
});

test('a tree that keeps its list in another way is released in its own loop', () => {
  const root = libraries({ stdlib: 'sleep 0.2; touch done', kernel: 'test -f ../stdlib/done' }, 'OTHER');
  assert.is(release(root).exitCode, 0);
  assert.is(listOf(root), 'stdlib-1\nkernel-1\n');
});

test("only an unedited tarball's applications are made side by side", () => {
  const root = scratch({
    ...rules,
    'lib/Makefile': 'SUB_DIRECTORIES = a missing b skipped\nopt:\n\t@echo loop $(SUB_DIRECTORIES)\n',
    'lib/a/Makefile': "opt:\n\t@timeout 20 sh -c 'until test -f ../b/done; do sleep 0.05; done'; echo a\n",
    'lib/b/Makefile': 'opt:\n\t@echo b; touch done\n',
    'lib/skipped/SKIP': '',
  });
  assert.is(make(root, 'lib', '-j2', 'opt').stdout, 'loop a missing b skipped');
  assert.is(make(root, 'lib', '-j2', 'OTP_CROSS_UNEDITED=yes', 'opt').stdout, 'b\na\nloop');
});

test("only an unedited tarball's generated sources are kept when their generator is newer", () => {
  const root = scratch({
    ...rules,
    'lib/asn1/src/Makefile': `opt: asn1ct_rtt.erl asn1ct_eval_ext.erl
asn1ct_rtt.erl asn1ct_eval_ext.erl: generator
\t@echo $@
.PHONY: generator
`,
    'lib/asn1/src/asn1ct_rtt.erl': '',
  });
  assert.is(make(root, 'lib/asn1/src').stdout, 'asn1ct_rtt.erl\nasn1ct_eval_ext.erl');
  assert.is(make(root, 'lib/asn1/src', 'OTP_CROSS_UNEDITED=yes').stdout, 'asn1ct_eval_ext.erl');
});

test("the JIT's precompiled header, and nothing else, gets the libraries' headers that its files start with", () => {
  const root = scratch({
    ...rules,
    'erts/emulator/Makefile': `ASMJIT_FLAGS = -DEMBED
JIT_ARCH = x86
TTF_DIR = out
object: out/asmjit/core.h.gch
out/asmjit/core.h.gch: header
object header out/asmjit/core.h.gch:
\t@echo $(ASMJIT_FLAGS)
`,
    'erts/emulator/beam/jit/x86/beam_asm.hpp':
      '#include <map>\n#ifdef A\n#    include <a.h>\n#endif\n#include <asmjit/x86.h>\nextern "C" {\n#include <late.h>\n',
  });
  const { stdout } = make(root, 'erts/emulator', 'object');
  assert.is(stdout, '-DEMBED\n-DEMBED -include map -include out/asmjit/x86.h\n-DEMBED');
});

test.run();
