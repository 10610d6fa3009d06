import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { releaseTask } from '../../src/build/pipeline.js';
import { confRequestOf } from '../../src/commands/resolve/conf.js';
import { walk } from '../../src/system/files/walk.js';
import { execute } from '../../src/system/tasks/execute.js';
import { scratch } from '../support/cli.js';
import { quietContext } from '../support/context.js';
import { miniTree } from '../support/mini-otp.js';

test("a project's runtime is taken without a look at its tree, until anything that it is made from changes", async () => {
  const [tree, folder] = [miniTree(), scratch({ flags: '-DONE' })];
  const [tarball, compiler] = [join(folder, 'otp.tar'), join(folder, 'cc')];
  execaSync('tar', ['-cf', tarball, '-C', dirname(tree), basename(tree)]);
  writeFileSync(compiler, `#!/bin/sh\nexec powerpc-linux-gnu-gcc $(cat ${folder}/flags) "$@"\n`, { mode: 0o755 });
  const args = ['erl_xcomp_sysroot=/', `CC=${compiler}`];
  const conf = confRequestOf({ target: 'ppc', args, check: false, probe: false });
  const job = { source: { named: tarball }, conf, size: 'small', workName: 'ship-ppc', shared: true };
  const release = async (more = {}) => {
    const [notes, versions] = [[], []];
    const task = releaseTask({ ...job, accept: (version) => void versions.push(version), ...more }, { make: 'make' });
    const built = await execute(task, quietContext({}, notes));
    assert.is(versions.length, 1);
    return { ...JSON.parse(JSON.stringify(built)), notes: notes.join('\n') };
  };
  const first = await release();
  assert.equal(await release(), { ...first, notes: '' });

  const [{ path }] = walk(first.dir).filter(({ kind }) => kind === 'file');
  const whole = readFileSync(join(first.dir, path));
  appendFileSync(join(first.dir, path), 'damage');
  assert.equal(readFileSync(join((await release()).dir, path)), whole);

  // A release that was stripped for one package must not be taken for one that is to keep its symbols.
  const strip = async (dir) => writeFileSync(join(dir, path), 'stripped');
  const stripped = await release({ conf: { ...conf, stripped: true }, strip });
  assert.is(readFileSync(join(stripped.dir, path), 'utf8'), 'stripped');
  assert.equal(readFileSync(join((await release()).dir, path)), whole);

  writeFileSync(join(folder, 'flags'), '-DTWO');
  assert.match((await release()).notes, "changed: the compiler's own flags");
  process.env.CPPFLAGS = '-DTHREE';
  assert.match((await release().finally(() => delete process.env.CPPFLAGS)).notes, 'CPPFLAGS');

  const last = await release();
  rmSync(last.record.tree, { recursive: true });
  assert.equal(await release(), { ...last, notes: '' });
});

test.run();
