import { cpSync, existsSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeAtomically } from '../../src/system/files/atomic.js';
import { listFolder, walk } from '../../src/system/files/walk.js';
import { scratch } from '../support/cli.js';
import { edit, inTree, miniTree, moduleSays, powerpc } from '../support/mini-otp.js';

const installed = (folder, name) =>
  join(
    '/usr/lib/erlang',
    folder,
    listFolder(join('/usr/lib/erlang', folder)).find((each) => each.name.startsWith(name)).name,
  );
const native = [`--host=${machine()}-cross-linux-gnu`, 'CC=gcc', '--without-termcap', '--no-probe', '--no-check'];

/** A miniature release tarball with Debian's compiler among its beams. Its emulator is Debian's for this machine's CPU. */
function unpackedTarball() {
  const root = miniTree();
  const before = new Set(walk(root).map(({ path }) => path));
  const programs = `${installed('', 'erts-')}/bin/*`;
  const copy = `case $(TARGET) in *-cross-*) cp ${programs} bin/$(TARGET);; esac`;
  edit(join(root, 'Makefile.in'), '\t$(MAKE) -C erts/emulator\n', `\t$(MAKE) -C erts/emulator\n\t${copy}\n`);
  // As in OTP's own, make rewrites a file that the tarball has.
  edit(join(root, 'Makefile.in'), 'start_scripts:\n', 'start_scripts:\n\techo new >> lib/mnesia/src/generated.hrl\n');
  // A bootstrap's folders have no versions in their names.
  const script = readFileSync('/usr/lib/erlang/bin/start.script', 'utf8').replace(/(?<=\/lib\/\w+)-[\d.]+/g, '');
  const names = ['start', 'start_clean', 'no_dot_erlang'].map((name) => join(root, 'bootstrap/bin', name));
  for (const name of names) writeAtomically(`${name}.script`, script);
  execaSync('erl', ['-noinput', '-eval', `[ok = systools:script2boot(N) || N <- ${JSON.stringify(names)}], halt().`]);
  for (const name of ['kernel', 'stdlib', 'compiler'])
    cpSync(join(installed('lib', `${name}-`), 'ebin'), join(root, 'lib', name, 'ebin'), { recursive: true });
  execaSync('make', ['-C', 'lib/mnesia', 'opt'], { cwd: root });
  writeAtomically(join(root, 'lib/mnesia/src/generated.hrl'), '');
  const files = walk(root).filter(({ path, kind }) => kind === 'file' && !before.has(path) && path.startsWith('lib/'));
  writeFileSync(join(root, 'prebuilt.files'), files.map(({ path }) => `./${path}\n`).join(''));
  return root;
}

async function run(root, ...args) {
  const { stdout, stderr } = await inTree(root, [...args, '--json']);
  return { steps: JSON.parse(stdout).steps.map(({ id }) => id), stderr };
}

const root = unpackedTarball();
const fresh = join(scratch(), 'otp');
cpSync(root, fresh, { recursive: true, preserveTimestamps: true });

test("a tarball's few Erlang jobs run on the emulator just built, and each step runs once", async () => {
  const { steps, stderr } = await run(root, 'all', '-a', ...native);
  const once = 'applications configure emulator erl_interface generate release start-emulator start-scripts tools';
  assert.is(steps.sort().join(' '), once);
  assert.match(stderr, 'Erlang: 0 files from the cache, 1 compiled');
  assert.ok(existsSync(join(root, 'lib/kernel/ebin/core.beam')));
  assert.equal((await run(root, 'setup', '-a', ...native)).steps, []);
  assert.equal((await run(fresh, 'setup', '-a', ...native)).steps, ['restore-configure', 'restore-boot']);
});

test('an edited module is compiled alone, but not one beside a parse transform', async () => {
  edit(join(root, 'lib/kernel/src/core.erl'), '-> core', '-> kernel');
  assert.equal((await run(root, 'boot', '-a')).steps, ['application-kernel']);
  edit(join(root, 'lib/mnesia/src/a_transform.erl'), 'first', 'second');
  assert.match((await run(root, 'boot', '-a')).stderr, 'changed: the Erlang sources (lib/mnesia/src/a_transform.erl)');
  assert.is(moduleSays(root), '{table,1,[second]}');
});

test('a tarball with another beam is not taken for the one in the cache', async () => {
  const [beam, other] = [join(fresh, 'lib/mnesia/ebin/table.beam'), join(root, 'lib/mnesia/ebin/table.beam')];
  writeFileSync(beam, readFileSync(other));
  utimesSync(beam, new Date(), new Date());
  await run(fresh, 'release', '-a', join(fresh, 'out'));
  assert.equal(readFileSync(join(fresh, 'out/lib/mnesia-1/ebin/table.beam')), readFileSync(other));
});

test("make keeps a tarball's generated files only while no source is newer than any of them", async () => {
  const tree = unpackedTarball();
  const date = (path, seconds) => utimesSync(join(tree, path), seconds, seconds);
  for (const { path } of walk(tree)) date(path, /\.beam$|generated|prebuilt|\.app/.test(path) ? 3e8 : 1e8);
  date('lib/mnesia/src/generated.hrl', 2e8);
  await run(tree, 'configure', ...native);
  const plan = async () => (await inTree(tree, ['boot', '-a', '--dry-run'])).stdout;
  assert.match(await plan(), 'OTP_CROSS_UNEDITED=yes');
  date('lib/mnesia/src/table.erl', 2.5e8);
  assert.not.match(await plan(), 'OTP_CROSS_UNEDITED=yes');
  date('lib/mnesia/src/table.erl', 1e8);
  symlinkSync('table.erl', join(tree, 'lib/mnesia/src/linked.erl'));
  assert.not.match(await plan(), 'OTP_CROSS_UNEDITED=yes');
});

test("where the target's emulator does not run here, a bootstrap is built", async () => {
  const tree = unpackedTarball();
  const { steps, stderr } = await run(tree, 'setup', '-a', ...powerpc);
  assert.match(stderr, "A bootstrap is built, as the target's emulator does not run here");
  assert.ok(steps.includes('bootstrap'));
  assert.ok(existsSync(join(tree, 'lib/kernel/ebin/core.beam')));
});

test.run();
