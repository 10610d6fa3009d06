import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readTree } from '../../src/otp/tree.js';
import { checkToolchain } from '../../src/toolchain/check.js';
import { acceptedVariables } from '../../src/toolchain/conf/accepted.js';
import { configureArguments } from '../../src/toolchain/conf/arguments.js';
import { guessBuild } from '../../src/toolchain/conf/system.js';
import { confVariableNames } from '../../src/toolchain/conf/variables.js';
import { loadConf } from '../../src/toolchain/load.js';
import { projectRoot, scratch } from '../support/cli.js';
import { confFile, head, valuesFromSh, withEnvironment } from '../toolchain/conf/support.js';

const tree = readTree(process.env.OTP_CROSS_TEST_TREE ?? 'OTP_CROSS_TEST_TREE');
const confs = readdirSync(join(tree.root, 'xcomp'))
  .filter((name) => name.endsWith('.conf'))
  .map((name) => join(tree.root, 'xcomp', name));

// The real otp_build, with a configure that only records its arguments.
const stage = scratch({ configure: `#!/bin/sh\nprintf '%s\\0' "$@" >arguments\n` });
for (const name of ['otp_build', 'OTP_VERSION', 'erl-build-tool-vars.sh', 'xcomp', 'make/autoconf']) {
  cpSync(join(tree.root, name), join(stage, name), { recursive: true });
}
const build = await guessBuild(tree);

async function assertSameArguments(args) {
  execaSync('./otp_build', ['configure', ...args], { cwd: stage, env: { ERL_TOP: stage, TARGET: build } });
  const expected = readFileSync(join(stage, 'arguments'), 'utf8').split('\0').slice(0, -1);
  assert.equal(configureArguments((await loadConf({ args, tree })).conf, build), expected);
}

test("the table has every variable of the tree's lists, in their order", () => {
  const listed = Object.values(acceptedVariables(tree)).flat();
  assert.equal(
    confVariableNames.filter((name) => listed.includes(name)),
    listed,
  );
});

test("each of OTP's confs gives the values that sh gives, and lacks only its SDK", async () => {
  assert.ok(confs.length > 10);
  for (const file of confs) {
    const { conf, diagnostics } = await loadConf({ file, args: [], tree });
    assert.equal(conf.variables, valuesFromSh(file), file);
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    assert.equal(
      errors.filter(({ code }) => !['unset-variable', 'command-failed', 'missing-path'].includes(code)),
      [],
    );
  }
});

test("each of OTP's confs, and ppc.conf, gives otp_build's arguments", async () => {
  for (const file of [...confs, join(projectRoot, 'xcomp/ppc.conf')])
    await assertSameArguments([`--xcomp-conf=${file}`]);
});

test("quoting, inherited variables and the order of words are otp_build's", async () => {
  const flags = 'erl_xcomp_configure_flags';
  const texts = [
    `${head}OWN=/opt\nCFLAGS=" -O2 \\\n\t-DX='a b' "\n${flags}='--prefix=$OWN/x --with-a="b c"'`,
    `${head}${flags}='--with-ssl-rpath=$ORIGIN'`,
    `${head}LDFLAGS="$LDFLAGS"\nCC="$CC -m32"\nLIBS=" "\nunset erl_xcomp_build`,
  ];
  for (const text of texts) {
    const conf = `--xcomp-conf=${confFile(text)}`;
    await assertSameArguments([conf]);
    const inherited = { CC: 'cc', LDFLAGS: '-s  -g', erl_xcomp_poll: 'no' };
    await withEnvironment(inherited, () => assertSameArguments(['AR=a', '--enable-x', conf, 'CC=c -d', '--without-y']));
  }
});

test("a native build's arguments are otp_build's", async () => {
  await assertSameArguments([]);
  await withEnvironment({ CC: 'cc', erl_xcomp_poll: 'no' }, () =>
    assertSameArguments(['--enable-jit', 'CFLAGS=-O2 -g']),
  );
});

test('the build machine under another name is a native build, or an error in a conf', async () => {
  const host = build.replace(/-\w+/, '');
  assert.is((await loadConf({ args: [`--host=${host}`], tree })).conf.host, undefined);
  const { conf } = await loadConf({ file: confFile(`${head}erl_xcomp_host=${host}`), args: [], tree });
  assert.ok((await checkToolchain(conf, { tree })).some(({ code }) => code === 'host-is-build'));
});

test.run();
