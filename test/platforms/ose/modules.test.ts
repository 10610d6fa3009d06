import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { buildOseImages } from '../../../src/commands/ose.js';
import { cli } from '../../support/cli.js';
import { failure, quiet, reasons } from './outcome.js';
import { binutil, deltaStandIn, ose5StandIn, project } from './stand-in.js';

const delta = deltaStandIn();

/** readelf's view, which owes nothing to our own ELF reader. */
function assertModuleLayout(file, entry, section, setting) {
  const text = binutil('readelf', '-hlrsW', file);
  assert.match(
    text,
    /Class: +ELF32\n +Data: +2's complement, big endian[\s\S]*Type: +EXEC[^\n]*\n +Machine: +PowerPC\n/,
  );
  const loads = [...text.matchAll(/^ +LOAD +\S+ (\S+) \S+ \S+ \S+ (.{3})/gm)].map(
    ([, address, flags]) => `${address} ${flags}`,
  );
  assert.equal(loads, ['0x00100000 R  ', '0x01000000 R E', '0x03000000 RW ']);
  assert.match(text, new RegExp(`^ +00 +${section} \\n +01 +\\.text `, 'm'));
  const address = /Entry point address: +0x(\w+)/.exec(text)[1].padStart(8, '0');
  assert.match(text, new RegExp(`${address} +\\d+ FUNC +GLOBAL .* ${entry}$`, 'm'));
  assert.match(text, /Relocation section '\.rela\.text'[\s\S]*R_PPC_ADDR16_HA/);
  assert.not.match(text, / UND \S/);
  assert.match(binutil('readelf', '-p', section, file), setting);
}

test("Delta's load modules are linked once, and configured by the SDK's tool", async () => {
  const folder = project(delta);
  const images = await buildOseImages(folder, 'lm', quiet);
  const expected = [
    'erl_utils/lib/liberl_user.a',
    'lm/erl/obj/erl_lm_ose_ppc750.elf',
    'drivers/obj/echo_lm_drv.elf',
    'port_progs/obj/echo_lm_port.elf',
  ];
  assert.equal(
    images.map(({ file }) => file),
    expected.map((path) => join(folder, path)),
  );
  for (const [index, identity] of ['erl_lm_init', 'echo_lm_drv', 'echo_lm_port'].entries()) {
    assertModuleLayout(images[index + 1].file, 'zzmain', '.lmcon', `OSE_LM_IDENTITY=${identity}`);
  }
  assert.match(binutil('nm', images[2].file), /echo_lm_drv_init[\s\S]*echo_lm_drv_register[\s\S]*stand_in_add_driver/);
  assert.is(images[2].loading[1].command, 'erl_ddll:load_driver("", "echo_lm_drv").');
});

test("OSE 5's load modules take two passes and the three lm_ tools", async () => {
  const ose5 = ose5StandIn();
  const folder = project({ ...ose5, ose: '5' });
  const { stdout, all, exitCode } = await cli(['ose', 'lm', folder, '--json']);
  assert.is(exitCode, 0, all);
  const { images } = JSON.parse(stdout);
  assert.equal(
    images[0].files.map((file) => basename(file)),
    ['beam', 'beam_1.map', 'beam_2.map', 'beam.memory', 'beam.sha256'],
  );
  for (const { file } of images) assertModuleLayout(file, 'crt0_lm', 'LMCONF', 'OSE_LM_MAIN_NAME=main');
  const calls = ['beam', 'epmd', 'echo_lm_port'].flatMap((name) =>
    ['lm_set_conf', 'lm_post_link', 'lm_elf_size'].map((tool) => `${tool} ${name}_unconfigured\n`),
  );
  assert.is(readFileSync(join(ose5.sdk, 'bin/linux/calls'), 'utf8'), calls.join(''));
  assert.match(images[0].loading[3].command, 'pm_create -c ARGV="-- -root /ram/erlang -progname erl');
  assert.match((await failure(buildOseImages(folder, 'monolith'))).message, 'makes load modules only');

  // What the SDK's tools do is checked too, and the last good module stays.
  writeFileSync(join(ose5.sdk, 'bin/linux/lm_post_link'), '#!/bin/sh\npowerpc-linux-gnu-strip "$1"\n');
  const before = readFileSync(images[1].file);
  const error = await failure(buildOseImages(folder, 'lm', { ...quiet, modules: ['epmd'] }));
  assert.equal([error.exitCode, reasons(error)], [1, 'relocations: none are kept, so it cannot be moved']);
  assert.ok(readFileSync(images[1].file).equals(before));
});

test.run();
