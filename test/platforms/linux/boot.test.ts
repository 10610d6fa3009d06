// What needs no booted system. test/real/boot.test.ts has the rest.
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runGuest } from '../../../src/platforms/linux/boot/guest.js';
import { machines } from '../../../src/platforms/linux/boot/machines.js';
import { cli, scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';
import { miniRelease, pack } from './release.js';

test('what cannot be booted is refused before anything is fetched', async () => {
  const native = miniRelease();
  const [deb, other] = [await pack(native, 'deb'), await pack(native, 'deb', { name: 'other' })];
  for (const [args, message] of [
    [[native, '--boot'], '--boot takes a deb or an rpm'],
    [[join(scratch({ 'a.rpm': 'text' }), 'a.rpm'), '--boot'], 'rpm cannot read this package'],
    [
      [await pack(miniRelease({ compiler: 'powerpc-linux-gnu-gcc' }), 'deb'), '--boot'],
      'no system to boot for the architecture powerpc',
    ],
    [[deb, '--boot', '--upgrade-from', other], 'is no earlier version of'],
    [[deb, '--boot', '--strict'], 'does not go with'],
    [[deb], 'add --boot'],
  ]) {
    const { exitCode, stderr } = await cli(['verify', '--offline', ...args]);
    assert.is(exitCode, 2, stderr);
    assert.match(stderr, message);
  }
});

test('a guest has no network, and one that stops or falls silent is not taken to have finished', async () => {
  const transcript = (script) => {
    const name = join(scratch({ qemu: `#!/bin/sh\n${script}\n` }), 'qemu');
    const image = { kernel: 'k', initramfs: 'i', disk: 'd' };
    return runGuest({ ...machines[0], qemu: { name } }, image, scratch(), 2, quietContext());
  };
  const whole = await transcript(`printf 'noise@@ system passed %s\\r\\n@@ end\\n' "$*"; exec sleep 60`);
  assert.equal(
    [whole.fault, whole.checks.map(({ name, status }) => `${name} ${status}`)],
    [undefined, ['system passed']],
  );
  assert.match(whole.checks[0].detail, '-nic none');
  assert.is((await transcript('echo Kernel panic')).fault, 'the guest stopped | Kernel panic');
  assert.is((await transcript('exec sleep 60')).fault, 'the guest said nothing for 2 s');
});

test.run();
