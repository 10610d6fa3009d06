import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildOseImages } from '../../../src/commands/ose.js';
import { walk } from '../../../src/system/files/walk.js';
import { cli, scratch } from '../../support/cli.js';
import { failure, quiet, reasons } from './outcome.js';
import { deltaStandIn, project } from './stand-in.js';

const delta = deltaStandIn();

test('with no SDK, each command exits 2, lists what is missing and writes nothing', async () => {
  const folder = project({ sdk: '/no/such/sdk', otp: '/no/such/otp' });
  const before = walk(folder);
  const { exitCode, stderr, stdout } = await cli(['ose', 'monolith', folder]);
  assert.equal([exitCode, stdout], [2, '']);
  assert.match(stderr, /board\.cfg:8: error: missing folder: \/no\/such\/sdk\n {2}fix: /);
  for (const name of ['otp/bin/ose_ppc750/beam', 'osemain.c', 'libkrn1xxx.a', 'crt0.o', 'ose.h'])
    assert.match(stderr, name);
  for (const [product, name] of [
    ['kernel', 'libmmh.a'],
    ['lm', 'insert_conf'],
    ['lib', 'erl_user_pgm_reg.c'],
  ]) {
    const error = await failure(buildOseImages(folder, product));
    assert.is(error.exitCode, 2);
    assert.match(reasons(error), name);
  }
  assert.equal(walk(folder), before);
});

test('with most of an SDK, only what is missing is listed', async () => {
  const sdk = scratch();
  cpSync(delta.sdk, sdk, { recursive: true });
  for (const name of ['powerpc/lib/libefs.a', 'solaris2/bin/insert_conf']) rmSync(join(sdk, name));
  const error = await failure(buildOseImages(project({ ...delta, sdk }), 'lm'));
  assert.equal(reasons(error).match(/^missing.*/gm), [
    `missing program: ${sdk}/solaris2/bin/insert_conf`,
    'missing library: libefs.a',
  ]);
});

test("a mistake in osemain.con, or the build machine's objects, stop the build before it starts", async () => {
  const noHome = project(delta, ['monolith/osemain.con', 'HOME', 'HOUSE']);
  assert.is(reasons(await failure(buildOseImages(noHome, 'monolith'))), 'HOME has no value in erl_block');
  const native = project(delta, ['board.cfg', /^EPMD_OBJECTS.*/m, 'EPMD_OBJECTS=/bin/sh']);
  assert.match(reasons(await failure(buildOseImages(native, 'monolith'))), '/bin/sh is not a relocatable');
  assert.not.ok([noHome, native].some((folder) => existsSync(join(folder, '.otp-cross'))));
});

test("Diab's commands keep the manual's exceptions (a dry run: Diab is not here)", async () => {
  const diab = scratch(
    Object.fromEntries(['dcc', 'das', 'dld', 'ddump', 'dar'].map((tool) => [`SUNS/bin/${tool}`, '#!/bin/false'])),
  );
  const sources = ['beam_emu.c', 'ggc.c', 'erl_process.c', 'bif.c'];
  const erts = scratch(
    Object.fromEntries([...sources, 'libimpfp.a', 'libc.a', 'libm.a', 'crt0.o'].map((name) => [name, ''])),
  );
  const paths = sources.map((name) => join(erts, name)).join(' ');
  const settings = `DIAB_ROOT=${diab}\nERTS_OBJECTS=${paths}\nERTS_DEBUG_OBJECTS=${paths}\nTOOLS_LIBRARY_PATH=${erts}\nCRT0=${erts}/crt0.o\nIMAGE_SCRIPT=lm/module_diab.lcf\n`;
  const folder = project({ ...delta, tools: 'diab' }, ['board.cfg', /$/, settings]);
  const before = walk(folder);
  const plan = async (product, debug) => {
    const lines = [];
    await buildOseImages(folder, product, { ...quiet, debug, dryRun: true, onCommand: (line) => lines.push(line) });
    return lines;
  };
  const compilerOf = (lines, name) =>
    /(gcc|dcc) -c (-t\S+ )?(-XO \S+|-O2|-g( -DNO\S+)?)/.exec(lines.find((line) => line.endsWith(`/${name}`)))[0];
  const [optimised, debug] = [await plan('monolith', false), await plan('monolith', true)];
  const dcc = 'dcc -c -tPPC750ES:ose';
  assert.equal(
    sources.map((name) => compilerOf(optimised, name)),
    [...Array(3).fill('gcc -c -O2'), `${dcc} -XO -Xkill-opt=0x80000000`],
  );
  assert.equal(
    sources.map((name) => compilerOf(debug, name)),
    [`${dcc} -g -DNO_JUMP_TABLE`, ...Array(3).fill(`${dcc} -g`)],
  );
  assert.match(
    optimised.join('\n'),
    /das -Xmnem-all [\s\S]*dcc -P .*\n.*dld -m6 .*crt0\.o .*libimpfp\.a .*\n.*ddump -R -u /,
  );
  assert.match((await plan('lm', false)).join('\n'), /dar rc [\s\S]*dld -r2 -e zzmain -m6 .*\n.*insert_conf -i /);
  assert.equal(walk(folder), before);
});

test.run();
