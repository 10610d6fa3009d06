import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assetPath } from '../../src/system/files/assets.js';
import { findTarget, targetForElf, targetForEmulator, targetForHost } from '../../src/target/find.js';
import { targets } from '../../src/target/table.js';
import { parseTriplet } from '../../src/target/triplet.js';
import { loadConf } from '../../src/toolchain/load.js';
import { probes } from '../../src/toolchain/probes/table.js';
import { cli, scratch } from '../support/cli.js';

test('every spelling of a target finds its row', () => {
  for (const target of targets) {
    for (const name of [target.name, target.triplet, ...target.aliases]) assert.is(findTarget(name), target, name);
  }
  assert.is(findTarget('powerpc-unknown-linux-gnu').name, 'ppc');
  assert.is(findTarget('x86_64-pc-linux-musl').name, 'x86_64-musl');
});

test('a triplet with another ABI or system has no row', () => {
  for (const host of ['arm-linux-gnueabi', 'aarch64-linux-android', 'powerpc-ose', 'mips-linux-gnu']) {
    assert.is(targetForHost(host), undefined, host);
  }
});

test('a triplet of an older CPU never gets the code of a newer one', () => {
  assert.is(findTarget('armv6l-unknown-linux-musleabihf').name, 'armv6-musl');
  assert.is(findTarget('armv7l-unknown-linux-musleabihf').name, 'armhf-musl');
  for (const [host, hint] of [
    ['armv6-rpi-linux-gnueabihf', /^give --target armv6-musl, or/],
    ['i586-linux-gnu', /^give --xcomp-conf/],
  ]) {
    assert.throws(
      () => findTarget(host),
      (error) => error.message.includes('needs a newer CPU') && hint.test(error.details.hint),
    );
  }
});

test("an emulator's own triplet tells the rows that share a loader, or that have none", () => {
  const name = (machine, byteOrder, interpreter, triplet) => {
    const path = join(scratch({ beam: `\0${triplet}\0` }), 'beam');
    return targetForEmulator({ path, machine, bits: 32, byteOrder, interpreter })?.name;
  };
  for (const loader of ['/lib/ld-musl-armhf.so.1', undefined]) {
    assert.is(name(40, 'little', loader, 'armv6-unknown-linux-musleabihf'), 'armv6-musl');
    assert.is(name(40, 'little', loader, 'arm-unknown-linux-musleabihf'), 'armhf-musl');
  }
  assert.is(name(20, 'big', undefined, 'powerpc-unknown-linux-muslsf'), 'ppc-e500v2');
  assert.is(name(20, 'big', undefined, 'powerpc-unknown-linux-musl'), 'ppc-musl');
  assert.is(name(20, 'big', undefined, 'powerpc-unknown-linux-gnu'), 'ppc');
});

test("QEMU has each row's oldest CPU", () => {
  for (const { name, qemu, oldestCpu } of targets.filter(({ platform }) => platform === 'linux')) {
    const { stdout } = execaSync(qemu, ['-cpu', 'help'], { reject: false });
    assert.ok(stdout.split(/[\s']+/).includes(oldestCpu), name);
  }
});

test('a misspelt target gets a suggestion', () => {
  assert.throws(
    () => findTarget('arch64'),
    (error) => error.exitCode === 2 && error.details.hint.startsWith('did you mean aarch64?'),
  );
});

test("each Linux row's conf is for that row, and loads cleanly", async () => {
  for (const target of targets.filter(({ platform }) => platform === 'linux')) {
    const { conf, diagnostics } = await loadConf({ file: assetPath('xcomp', target.conf), args: [] });
    assert.is(targetForHost(conf.host), target);
    // The toolchain, and so its folder, need not be installed.
    assert.equal(
      diagnostics.filter(({ variable }) => variable !== 'erl_xcomp_sysroot'),
      [],
      target.name,
    );
  }
});

test('an ELF header gives the row', () => {
  const name = (machine, bits, byteOrder, interpreter?) =>
    targetForElf({ machine, bits, byteOrder, interpreter })?.name;
  assert.is(name(20, 32, 'big'), 'ppc');
  assert.is(name(21, 64, 'little'), 'ppc64le');
  assert.is(name(21, 64, 'big'), 'ppc64');
  assert.is(name(20, 32, 'big', '/lib/ld-musl-powerpc-sf.so.1'), 'ppc-e500v2');
  assert.is(name(62, 64, 'little', '/lib/ld-musl-x86_64.so.1'), 'x86_64-musl');
  assert.is(name(40, 32, 'little', '/lib/ld-linux-armhf.so.3'), 'armhf');
  assert.is(name(40, 32, 'little', '/lib/ld-linux.so.3'), undefined);
});

test('splits triplets of two, three and four parts', () => {
  const parts = (text) => {
    const { facts, vendor, os, abi } = parseTriplet(text);
    return [facts?.qemu, facts?.byteOrder, vendor, os, abi];
  };
  assert.equal(parts('powerpc-ose'), ['qemu-ppc', 'big', 'unknown', 'ose', '']);
  assert.equal(parts('armv7l-linux-gnueabihf'), ['qemu-arm', 'little', 'unknown', 'linux', 'gnueabihf']);
  assert.equal(parts('x86_64-w64-mingw32'), ['qemu-x86_64', 'little', 'w64', 'mingw32', '']);
  assert.equal(parts('armv7eb-poky-linux-musleabi'), ['qemu-armeb', 'big', 'poky', 'linux', 'musleabi']);
  assert.equal(parts('tilegx-linux-gnu'), [undefined, undefined, 'unknown', 'linux', 'gnu']);
});

test('a parsed triplet loses no part, and any other text is refused without a crash', () => {
  const part = fc.oneof(fc.constantFrom('linux', 'gnu', 'arm', '', ' '), fc.string({ maxLength: 4 }));
  const holds = (words) => {
    const text = words.join('-');
    const parsed = parseTriplet(text);
    const back =
      parsed && [parsed.cpu, parsed.vendor, parsed.os, parsed.abi].filter((word) => word && word !== 'unknown');
    return parsed === undefined || back.join('-') === text;
  };
  fc.assert(fc.property(fc.array(part, { maxLength: 5 }), holds), { seed: 1, numRuns: 2000 });
});

test('targets lists every row, and whether its toolchain is there', async () => {
  const { stdout } = await cli(['targets']);
  assert.match(stdout, /^ppc +powerpc-linux-gnu +32-bit big-endian +glibc +installed/m);
  assert.is(stdout.split('\n').length, targets.length + 1);
});

test('the docs name every target and every variable that a probe fills in', () => {
  const page = readFileSync(assetPath('docs', 'reference.md'), 'utf8');
  for (const { name, triplet } of targets) assert.match(page, new RegExp(`\\| \`${name}\`.*\`${triplet}\``));
  for (const { variable = '' } of probes) assert.match(page, `\`${variable}`);
});

test.run();
