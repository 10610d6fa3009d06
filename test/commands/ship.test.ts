import { existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { filesIn, miniRelease, reportIn, snapshot, unpack } from '../platforms/linux/release.js';
import { applicationFiles } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';
import { edit, miniTree } from '../support/mini-otp.js';

const unchecked = ['--no-check', '--no-probe', '--no-verify'];

/** A source tree that builds for PowerPC, and whose configure fails for s390x. */
function source() {
  const tree = miniTree();
  const rest = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
  edit(
    join(tree, 'Makefile.in'),
    'release:\n',
    `release:\n\tmkdir -p $(RELEASE_ROOT) && cp -R ${rest}/. $(RELEASE_ROOT)\n`,
  );
  edit(join(tree, 'make/gate.sh'), '\n', '\nif grep -q s390x make/arguments 2>/dev/null; then exit 1; fi\n');
  edit(join(tree, 'configure'), 'sh make/gate.sh configure', 'sh make/gate.sh configure || exit 1');
  return tree;
}

test('a bare ship builds what the project file names; one failing target does not lose the other', async () => {
  const otp = source();
  const before = snapshot(otp);
  const project = {
    otp,
    targets: ['s390x', 'powerpc-linux-gnu'],
    formats: ['tar', 'run'],
    configureArgs: ['erl_xcomp_sysroot=/'],
  };
  const cwd = scratch({ 'otp-cross.json': JSON.stringify(project) });
  const env = { GITHUB_STEP_SUMMARY: join(cwd, 'summary') };
  const result = await cli(['ship', ...unchecked, '--json', '--', '--without-javac'], { cwd, env });
  assert.is(result.exitCode, 1, result.all);

  assert.is(result.stderr.split('OTP 25 is past its end of life').length, 2, 'one warning for both targets');
  const [broken, whole] = JSON.parse(result.stdout).targets;
  assert.equal([broken.name, broken.ok, broken.outputs, broken.diagnostics.length], ['s390x', false, [], 1]);
  assert.equal(
    whole.outputs.map(({ format }) => format),
    ['tar', 'run', 'sbom', 'manifest'],
    result.all,
  );
  const { conf, toolchain, applications } = reportIn(join(cwd, '_build/packages'), '.manifest.json');
  for (const word of ['--enable-deterministic-build', '--without-javac'])
    assert.ok(conf.configureArgs.includes(word), word);
  assert.match(toolchain.compiler, 'powerpc-linux-gnu-gcc');
  assert.ok(applications.some(({ name }) => name === 'ssl'));
  assert.match(
    readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8'),
    /\| s390x \| - \| - \| failed: .*\n\| ppc \| erlang-otp-25.1-ppc.tar.gz \|/,
  );
  assert.equal(snapshot(otp), before);

  const top = join(unpack(whole.outputs[0].file), 'erlang-otp');
  const bytesUnder = (folder) =>
    filesIn(join(top, folder))
      .map((path) => lstatSync(join(top, folder, path)))
      .filter((status) => status.isFile())
      .reduce((sum, { size }) => sum + size, 0);
  const { bytes, nativeFiles } = whole.sizes;
  assert.is(bytes, bytesUnder(''));
  assert.is(whole.sizes.applications.find(({ name }) => name === 'ssl').bytes, bytesUnder('lib/ssl-1.0'));
  const emulator = 'erts-25.1/bin/beam.smp';
  assert.is(nativeFiles.find(({ name }) => name === emulator).bytes, lstatSync(join(top, emulator)).size);
  assert.match(result.stderr, /^ppc unpacks to .*\n {2}applications: erts .*\n {2}native files: .*beam.smp \d/m);
});

test('packages are made again only when something that they are made from has changed', async () => {
  const [cwd, otp] = [scratch(), source()];
  const isKept = async (...more) => {
    const args = ['ship', '--target=ppc', '--otp', otp, ...unchecked, '--json', ...more, '--', 'erl_xcomp_sysroot=/'];
    const { exitCode, stdout, stderr, all } = await cli(args, { cwd });
    assert.is(exitCode, 0, all);
    for (const { file } of JSON.parse(stdout).targets[0].outputs) assert.ok(existsSync(file), file);
    const kept = stderr.includes('The packages for ppc are up to date');
    if (kept)
      assert.match(stderr, /fix: .*\nOTP 25\S* for ppc is built already, .*\nThe packages .*\n\nppc unpacks to /);
    return kept;
  };
  assert.equal([await isKept(), await isKept()], [false, true]);
  writeFileSync(join(cwd, '_build/packages/erlang-otp-25.1-ppc.tar.gz'), 'damaged');
  assert.is(await isKept(), false);
  assert.is(await isKept('--slim'), false);
  edit(join(otp, 'lib/mnesia/src/table.erl'), '{table,', '{chair,');
  assert.is(await isKept('--slim'), false);
});

test('one target is packaged while the next is built, without debug information that would be stripped', async () => {
  const cwd = scratch();
  const args = ['ship', '--target=ppc,aarch64', '-j2', '--otp', source(), ...unchecked, '--', 'erl_xcomp_sysroot=/'];
  const { stderr } = await cli(args, { cwd });
  assert.match(stderr, /== aarch64[\s\S]*^ppc: Write erlang-otp-25.1-ppc.tar.gz: done/m);
  const object = join(cwd, '_build/ship-ppc/erts/emulator/obj/powerpc-unknown-linux-gnu/opt/emu/word.o');
  assert.not.ok(readFileSync(object).includes('.debug_info'));
  await cli(args.with(1, '--target=ppc').toSpliced(1, 0, '--debug-symbols'), { cwd });
  assert.ok(readFileSync(object).includes('.debug_info'));
});

test('an application is refused for an OTP that is too old, before that is configured', async () => {
  const [otp, cwd] = [miniTree(), scratch(applicationFiles('shop'))];
  writeFileSync(join(otp, 'OTP_VERSION'), '22.3\n');
  const { exitCode, stderr } = await cli(['ship', '--target=ppc', '--otp', otp, '--app=.', ...unchecked], { cwd });
  assert.is(exitCode, 2, stderr);
  assert.match(stderr, 'an application cannot be bundled with OTP 22.3');
  assert.not.match(stderr, 'Configure');
  assert.not.ok(existsSync(join(cwd, '_build/ship-ppc')), "an application's tree is in the cache");
});

test('a dry run prints the build and writes nothing', async () => {
  const cwd = scratch({ 'board.conf': 'erl_xcomp_host=powerpc-linux-gnu\nerl_xcomp_build=guess\n' });
  const result = await cli(
    ['ship', '--xcomp-conf=board.conf', '--otp', source(), '--format=deb', '--dry-run', ...unchecked],
    { cwd },
  );
  assert.is(result.exitCode, 0, result.all);
  assert.match(
    result.stdout,
    /_build\/ship-board .*configure .*--enable-deterministic-build.*# Stage .*# Pack the staged files as deb\n# Put the packages/s,
  );
  assert.equal(readdirSync(cwd), ['board.conf']);
});

test('a mistake in the request is refused before anything is built', async () => {
  const cwd = scratch();
  for (const [args, message] of [
    [[], 'there is no target to ship'],
    [['ppc'], 'ppc is neither a configure flag nor VAR=VALUE'],
    [['--target', 'ppc,arch64'], 'did you mean aarch64?'],
    [['--target', 'ppc,armhf', '--architecture', 'x'], 'cannot be that of several targets'],
    [['--target', 'ppc,win64', '--format', 'deb'], 'a Windows release cannot be packaged as deb'],
  ]) {
    const { exitCode, stderr } = await cli(['ship', ...args], { cwd });
    assert.equal([exitCode, stderr.includes(message)], [2, true], stderr);
  }
  assert.not(existsSync(join(cwd, '_build')));
});

test.run();
