import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { confRequestOf } from '../../src/commands/resolve/conf.js';
import { ownSuite } from '../../src/system/debian/repositories.js';
import { completeConf } from '../../src/toolchain/complete.js';
import { loadConf } from '../../src/toolchain/load.js';
import { cli, scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { createRepository } from '../system/debian/repository.js';
import { pathWithout } from '../target/without.js';

const repository = createRepository();
repository.addSource(ownSuite(), 'zlib', '1', {});
repository.publish();

test('init writes a commented conf that is clean and leaves nothing to fill in', async () => {
  const file = join(scratch(), 'board.conf');
  const { exitCode, stdout, stderr } = await cli(['init', '--target', 'powerpc-linux-gnu', '-o', file]);
  assert.equal([exitCode, stdout], [0, ''], stderr);
  assert.match(
    readFileSync(file, 'utf8'),
    /measured under QEMU.*# Is the CPU big-endian\? yes\nerl_xcomp_bigendian=yes\n/s,
  );
  const { conf, diagnostics } = await loadConf({ file, args: [] });
  assert.equal(diagnostics, []);
  assert.ok(conf.args.includes('i_cv_posix_fallocate_works=yes'));
  const lines = [];
  const { args } = await completeConf(conf, { major: 25, root: scratch() }, confRequestOf({}), quietContext({}, lines));
  // That flag is for GCC 14 with this release, and no conf has it.
  assert.equal(
    args.filter((word) => !word.endsWith(' -fpermissive')),
    conf.args,
  );
  assert.not.match(lines.join('\n'), /filled in|warning/);
});

test("init measures a vendor's toolchain, and the user's text stays text", async () => {
  const sdk = scratch({ 'powerpc-acme-linux-gnu-gcc': '#!/bin/sh\nexec powerpc-linux-gnu-gcc "$@"\n' });
  const odd = `it's $(touch hit) "x"`;
  const args = ['init', '--target', 'powerpc-acme-linux-gnu', `CXXFLAGS=${odd}`, '--', '--without-odbc'];
  const { stdout, stderr } = await cli(args, { env: { PATH: `${sdk}:${process.env.PATH}` } });
  const cwd = scratch({ conf: stdout });
  const script =
    '. ./conf; printf "%s\\n" "$erl_xcomp_host" "$CXXFLAGS" "$erl_xcomp_configure_flags" "$erl_xcomp_poll"';
  assert.equal(
    (await execa('sh', ['-c', script], { cwd, lines: true })).stdout,
    ['powerpc-acme-linux-gnu', odd, '--without-odbc i_cv_posix_fallocate_works=yes', 'yes'],
    stderr,
  );
  assert.equal(readdirSync(cwd), ['conf']);
});

test('init replaces no file unasked, and none in a dry run', async () => {
  const cwd = scratch({ 'my.conf': 'mine' });
  const refused = await cli(['init', '--target', 'ppc', '-o', 'my.conf'], { cwd });
  assert.equal([refused.exitCode, /--force/.test(refused.stderr)], [2, true]);
  const dry = await cli(['init', '--target', 'ppc', '-o', 'my.conf', '--force', '--dry-run'], { cwd });
  assert.match(dry.stdout, 'erl_xcomp_host=powerpc-linux-gnu');
  assert.is(readFileSync(join(cwd, 'my.conf'), 'utf8'), 'mine');
});

test('init without a compiler says so', async () => {
  const { exitCode, stderr } = await cli(['init', '--target', 'sh4-acme-linux-gnu']);
  assert.equal([exitCode, /sh4-acme-linux-gnu-gcc cannot build/.test(stderr)], [2, true], stderr);
});

test('doctor builds and runs a program when the tools are there', async () => {
  const { exitCode, stdout } = await cli(['doctor', '--target', 'ppc']);
  assert.is(exitCode, 0, stdout);
  assert.match(stdout, /^ok +test programs +built, and run under QEMU/m);
});

test('doctor names what is missing and its packages, and fails only for what was asked', async () => {
  const env = { PATH: pathWithout(/^(qemu-|powerpc-linux-gnu-g\+\+)/) };
  const { exitCode, stdout } = await cli(['doctor', '--target', 'ppc', '--json'], { env });
  const lacking = JSON.parse(stdout).needs.filter(({ ok, required }) => required && !ok);
  assert.equal([exitCode, ...lacking.map(({ detail }) => detail)], [2, 'powerpc-linux-gnu-g++, qemu-ppc']);
  assert.match(lacking[0].fix, /apt-get install .*g\+\+-powerpc-linux-gnu qemu-user$/);
  assert.is((await cli(['doctor'], { env })).exitCode, 0);
});

/** A machine with no compiler for PowerPC, no QEMU and no rpm, and none of whose sources answers. */
function unready() {
  const etc = scratch({ 'sources.list': `deb file:/nowhere ${ownSuite()} main\n` });
  const APT_CONFIG = join(scratch({ 'apt.conf': `Dir::Etc "${etc}";` }), 'apt.conf');
  return { APT_CONFIG, PATH: pathWithout(/^(qemu-|rpm|unzip|powerpc-linux-gnu-g)/), OTP_CROSS_CACHE: scratch() };
}

test('doctor names each source that is out of reach, and fails only for one that the target needs', async () => {
  const examine = async (...flags) => {
    const { exitCode, stdout } = await cli(['doctor', '--json', ...flags], { env: unready() });
    const away = JSON.parse(stdout).needs.filter(
      ({ ok, purpose }) => !ok && /^(apt's|OTP's|Elixir's|conda)/.test(purpose),
    );
    return [exitCode, ...away.map(({ purpose, required }) => `${purpose} ${required}`)];
  };
  const apt = `apt's ${ownSuite()}`;
  assert.equal(await examine(), [0, "OTP's releases false", "Elixir's releases false", `${apt} false`]);
  assert.equal(await examine('--target=x86_64', '--glibc=2.17'), [
    2,
    "OTP's releases false",
    "Elixir's releases false",
    `${apt} true`,
    'conda-forge true',
  ]);
  assert.equal(await examine('--offline'), [0]);
});

test('ship names every missing tool and every source that is out of reach before it starts', async () => {
  const cwd = scratch();
  const project = { targets: ['ppc', { target: 'x86_64', glibc: '2.17' }], formats: ['rpm'] };
  writeFileSync(join(cwd, 'otp-cross.json'), JSON.stringify(project));
  const { exitCode, stdout } = await cli(['ship', '--otp=28.5', '--json'], { cwd, env: unready() });
  const [tools, ...sources] = JSON.parse(stdout).diagnostics.map(({ message }) => message);
  assert.is(exitCode, 2);
  for (const name of ['rpmbuild', 'powerpc-linux-gnu-gcc', 'qemu-ppc', 'unzip']) assert.match(tools, name);
  assert.equal(
    sources.map((message) => /apt|\.conda|otp_versions/.exec(message)?.[0]),
    ['apt', '.conda', 'otp_versions'],
  );
  assert.equal(readdirSync(cwd), ['otp-cross.json']);
});

test("a project's own tool that cannot be had is in the same report, also with no source named", async () => {
  const cwd = scratch({ 'mix.exs': '', '.tool-versions': 'elixir 1.20.99' });
  const { exitCode, stderr } = await cli(['ship', '--target=ppc', '--app=.'], { cwd, env: unready() });
  assert.match(stderr, /missing .*qemu-ppc.*no Elixir 1\.20\.99 for OTP/s);
  assert.equal([exitCode, readdirSync(cwd)], [2, ['.tool-versions', 'mix.exs']]);
});

test.run();
