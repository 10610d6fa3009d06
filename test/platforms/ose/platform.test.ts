import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { cli, projectRoot, scratch } from '../../support/cli.js';
import { ose5StandIn } from './stand-in.js';

const goals = 'primary_bootstrap all_bootstraps depend emulator libs';

/** The outline of an R11B tree, whose scripts note how they were called. */
function deltaTree(more = {}) {
  return scratch({
    'lib/kernel/vsn.mk': '',
    'erts/vsn.mk': 'VSN = 5.5.5\nSYSTEM_VSN = R11B\n',
    'erts/emulator/sys/ose/sys.c': '',
    'erts/autoconf/config.guess': '#!/bin/sh\necho sparc-sun-solaris2.8\n',
    'erts/autoconf/config.sub': '#!/bin/sh\necho "$1"\n',
    'erts/autoconf/configure.ose': '#!/bin/sh\necho "configure.ose $* in ${PWD#$ERL_TOP/}" >"$ERL_TOP/calls"\n',
    'erts/autoconf/ose/sed.ose_ppc750': '# -I/in/a/comment\ns|@CC@|DIABLIB=/no/such/diab dcc -I/usr|\n',
    configure: '#!/bin/sh\necho "configure $* [$OVERRIDE_TARGET]" >>calls\ncp Makefile.in Makefile\n',
    'Makefile.in': [
      `${goals}:`,
      '\t@echo "$@ $(TARGET) [$$OVERRIDE_TARGET] [$$OTP_SMALL_BUILD]" >>calls',
      'release:',
      '\tmkdir -p $(RELEASE_ROOT)/build_erl_ose && cp calls $(RELEASE_ROOT) && echo $(TARGET) >$(RELEASE_ROOT)/target\n',
    ].join('\n'),
    ...more,
  });
}

const env = { OVERRIDE_CONFIGURE: 'true', OVERRIDE_TARGET: 'ose_ppc750' };
const calls = (folder) => readFileSync(join(folder, 'calls'), 'utf8').trimEnd().split('\n');

test("env_ose sets otp_build's variables, and knows its CPUs", async () => {
  const cwd = deltaTree();
  const script = 'eval `"$0" env_ose ppc750`; printenv ERL_TOP OVERRIDE_CONFIGURE OVERRIDE_TARGET';
  const { stdout } = execaSync('sh', ['-c', script, join(projectRoot, 'build')], { cwd, env: { SHELL: '/bin/sh' } });
  assert.is(stdout, `${cwd}\ntrue\nose_ppc750`);
  const wrong = await cli(['env_ose', 'ppc603']);
  assert.equal([wrong.exitCode, wrong.stdout], [2, '']);
  assert.match(wrong.stderr, 'ppc750 or sfk');
});

test('the Delta route configures both systems, then builds the bootstrap and the target', async () => {
  const cwd = deltaTree();
  const configured = await cli(['configure', '--without-ssl'], { cwd, env });
  assert.is(configured.exitCode, 0, configured.all);
  assert.match(configured.stderr, /sed\.ose_ppc750:2: warning: the build will use \/no\/such\/diab, which/);
  const release = join(scratch(), 'release');
  for (const args of [['boot'], ['release', release]]) {
    const { exitCode, all } = await cli(args, { cwd, env });
    assert.is(exitCode, 0, all);
  }
  assert.equal(calls(release), [
    'configure.ose ose_ppc750 in erts/autoconf',
    'configure --cache-file=/dev/null --without-ssl []',
    ...['primary_bootstrap', 'all_bootstraps'].map((goal) => `${goal} sparc-sun-solaris2.8 [] [true]`),
    ...['depend', 'emulator', 'libs'].map((goal) => `${goal} ose_ppc750 [ose_ppc750] [true]`),
  ]);
  assert.is(readFileSync(join(release, 'target'), 'utf8'), 'ose_ppc750\n');
});

test('a bootstrap that came with the tree is kept, and -a builds everything', async () => {
  const cwd = deltaTree({ 'bootstrap/bin/start.boot': '' });
  const { exitCode, all } = await cli(['setup', '-a'], { cwd, env });
  assert.is(exitCode, 0, all);
  assert.equal(
    [calls(cwd)[2], calls(cwd).at(-1)],
    ['all_bootstraps sparc-sun-solaris2.8 [] []', 'libs ose_ppc750 [ose_ppc750] []'],
  );
});

test('a tree without the port is refused, naming the versions that have it', async () => {
  const r12 = deltaTree({ 'erts/vsn.mk': 'SYSTEM_VSN = R12B\n' });
  execaSync('rm', ['-r', join(r12, 'erts/emulator/sys/ose')]);
  const attempts = [
    [cli(['configure'], { cwd: r12, env }), /OTP R12B in .* has no OSE Delta port/],
    [cli(['configure', '--xcomp-conf=ose5-ppc.conf'], { cwd: deltaTree() }), /OTP R11B in .* has no OSE 5 port/],
  ];
  for (const [attempt, expected] of attempts) {
    const { exitCode, stderr } = await attempt;
    assert.is(exitCode, 2, stderr);
    assert.match(stderr, expected);
    assert.match(stderr, /R9B to R11B-5.*17\.0 to 18\.x/);
  }
  assert.not.ok(existsSync(join(r12, 'calls')));
});

test('check passes the OSE 5 conf with an SDK, and names what is missing without one', async () => {
  const { sdk, otp } = ose5StandIn();
  const portFiles = ['emulator/sys/ose/gcc_4.4.3_lm_ppc.lcf', 'emulator/sys/ose/beam.lmconf', 'etc/ose/etc.lmconf'];
  for (const file of portFiles.map((name) => join(otp, 'erts', name))) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, '');
  }
  const check = async (OSEROOT) =>
    JSON.parse(
      (await cli(['check', '--xcomp-conf=ose5-ppc.conf', '--json'], { env: { OSEROOT, ERL_TOP: otp } })).stdout,
    );
  const [present, absent] = await Promise.all([check(sdk), check('/no/such/sdk')]);
  assert.equal(present.diagnostics, []);
  assert.ok(present.configureArgs.includes(`erl_xcomp_ose_LM_SET_CONF=${sdk}/bin/linux/lm_set_conf`));
  assert.not.ok(absent.ok);
  const blamed = absent.diagnostics.map(({ variable }) => variable);
  for (const name of ['CC', 'erl_xcomp_ose_OSEROOT', 'erl_xcomp_ose_LM_POST_LINK'])
    assert.ok(blamed.includes(name), name);
});

test.run();
