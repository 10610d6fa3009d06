import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execaSync } from 'execa';
import iconv from 'iconv-lite';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildOseImages } from '../../../src/commands/ose.js';
import { walk } from '../../../src/system/files/walk.js';
import { cli, scratch } from '../../support/cli.js';
import { failure, quiet, reasons } from './outcome.js';
import { binutil, boot, deltaStandIn, project } from './stand-in.js';

const delta = deltaStandIn();
// The empty sources only cost time, once one test has found them all.
const lean = ['board.cfg', /$/, 'BSP_SOURCES=\nKERNEL_SOURCES=heapcon osemain osppcon\nERTS_SOURCES=erl.exec\n'];

test('a monolith boots at IMAGE_START, and prints its block variables and registered drivers', async () => {
  const folder = project(delta);
  const { exitCode, stdout, all } = await cli(['ose', 'monolith', folder]);
  assert.is(exitCode, 0, all);
  const obj = join(folder, 'monolith/obj');
  assert.equal(
    readdirSync(obj),
    ['bin', 'elf', 'map', 'memory', 'sha256'].map((end) => `ose_ppc750_erl.${end}`),
  );
  assert.equal(await boot(join(obj, 'ose_ppc750_erl.bin'), 0x400000), [
    'stand-in kernel running at 0x00400000',
    'system pool 0x00400000',
    ...[
      'ROOTDIR=/ram/erlang',
      'HOME=/ram',
      'EMU=beam',
      'PROGNAME=start_erl',
      'ERL_CRASH_DUMP=/ram/erl_crash.dump',
      'OSE_EXT_HEAP_ADDR=25165824',
      'OSE_EXT_HEAP_SIZE=8388608',
      'ERL_HEAP_ADDR=33554432',
      'ERL_HEAP_SIZE=33554432',
      'HOSTSFILE=/ram/etc/hosts',
      'RESOLVFILE=/ram/etc/resolv.conf',
    ].map((text) => `erl_block ${text}`),
    'stand-in epmd',
    'stand-in emulator, optimised',
    'port program echo_port',
    'driver echo_drv',
    '  answers ping',
    'halted',
  ]);
  assert.is(execaSync('sha256sum', ['-c', 'ose_ppc750_erl.sha256'], { cwd: obj, lines: true }).stdout.length, 4);
  assert.match(readFileSync(join(obj, 'ose_ppc750_erl.map'), 'utf8'), 'reg_erl_user_pgms');
  assert.match(
    readFileSync(join(obj, 'ose_ppc750_erl.memory'), 'utf8'),
    /^0x02000000 +0x03ffffff +33554432 +Erlang's heap$/m,
  );
  assert.match(stdout, /tftp -m binary 192\.0\.2\.1 -c put '.*' ose_ppc750_erl\.bin/);
  assert.match(
    stdout,
    /netload ose_ppc750_erl\.bin 400000 192\.0\.2\.2 192\.0\.2\.1\s+go 400000\s+OSE shell:\s+start_erl/,
  );
});

test('a debug monolith follows the board file and a UTF-16 osemain.con', async () => {
  const folder = project(
    delta,
    lean,
    ['board.cfg', '0x00400000', '0x00200000'],
    ['board.cfg', '=echo_drv', '=second_drv echo_drv'],
  );
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  writeFileSync(join(folder, 'drivers/second_drv.c'), read('drivers/echo_drv.c').replaceAll('echo_drv', 'second_drv'));
  const con = read('monolith/osemain.con').replace('"/ram"', '"/hem/åke"').replaceAll('\n', '\r\n');
  writeFileSync(join(folder, 'monolith/osemain.con'), iconv.encode(con, 'utf-16'));
  const [image] = await buildOseImages(folder, 'monolith', { ...quiet, debug: true });
  assert.is(basename(image.file), 'ose_ppc750_erl.dbg.bin');
  const printed = await boot(image.file, 0x200000);
  assert.equal(
    printed.filter((line) => /running|HOME|debug|^driver/i.test(line)),
    [
      'stand-in kernel running at 0x00200000',
      'erl_block HOME=/hem/åke',
      'compiled with DEBUG',
      'stand-in emulator, debug',
      'driver second_drv',
      'driver echo_drv',
    ],
  );
  assert.match(read('erl_utils/erl_user_pgm.c'), 'ERL_DRIVER_REG(second_drv);');
});

test('the kernel boots with no Erlang in it, and is a format of package', async () => {
  const out = scratch();
  const { exitCode, all } = await cli([
    'package',
    project(delta, lean),
    '--format',
    'ose-kernel,ose-lib,ose-kit',
    '--out',
    out,
  ]);
  assert.is(exitCode, 0, all);
  const printed = await boot(join(out, 'ose_ppc750.bin'), 0x400000);
  assert.equal(printed, ['stand-in kernel running at 0x00400000', 'system pool 0x00400000', 'halted']);
  assert.match(
    binutil('ar', 't', join(out, 'liberl_user.a')),
    /erl_user_pgm_reg\.o\n.*erl_user_dbg\.o\n.*dbgprintf\.o$/,
  );
  const sums = execaSync('sha256sum', ['-c', 'SHA256SUMS'], { cwd: out }).stdout;
  for (const name of ['ose_ppc750.bin', 'liberl_user.a', 'build_erl_ose/erl_ose_R11B.tar'])
    assert.match(sums, `${name}: OK`);
});

const script = 'monolith/image_gnu.lcf';
const flawed = [
  [
    'linked for another address',
    'monolith',
    [script, 'ORIGIN = IMAGE_START', 'ORIGIN = 0x500000'],
    /^entry point: 0x00500000, not 0x00400000\nload address: 0x00500000/,
  ],
  [
    'too long',
    'monolith',
    [script, '. = ALIGN(16); __BSS_END = .; } > image', '. += IMAGE_MAX_LENGTH; __BSS_END = .; } > image'],
    /will not fit in region/,
  ],
  [
    'missing a function',
    'monolith',
    ['monolith/osemain.con', 'initRtcFlib', 'no_such_hook'],
    /undefined reference to `no_such_hook'/,
  ],
  [
    'too long as a module',
    'lm',
    ['board.cfg', /$/, 'MODULE_MAX_LENGTH=1M'],
    /^size: \d+ bytes in memory; MODULE_MAX_LENGTH is 1048576$/,
  ],
];
for (const [name, product, edit, expected] of flawed) {
  test(`an image that is ${name} fails, and is not delivered`, async () => {
    const folder = project(delta, lean, edit);
    const error = await failure(buildOseImages(folder, product, { ...quiet, modules: ['erts'] }));
    assert.is(error.exitCode, 1);
    assert.match(error.details.diagnostics ? reasons(error) : error.message, expected);
    assert.not.ok(walk(folder).some(({ path }) => path.includes('/obj')));
  });
}

test.run();
