import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { fitting, fromSource, ofBestSource } from '../../../src/package/published/choose.js';
import { flavourOf } from '../../../src/package/published/flavour.js';
import { scratch } from '../../support/cli.js';
import { quietContext } from '../../support/context.js';

const wanted = (target, asked = {}, pins = {}) => ({ target, flavour: flavourOf(asked), pins });

function runtime(otpVersion, target, { kind = 'release', openssl = '3.0.1-1', ...asked } = {}) {
  const source = { kind, description: '', sha256: `${kind} ${otpVersion}` };
  const otp = kind === 'debian' ? 'debian:forky' : undefined;
  const parts = [{ name: 'openssl', version: openssl }];
  return { otpVersion, target, flavour: flavourOf(asked), source, otp, parts };
}

test('every part of the request must fit', () => {
  const asked = { args: ['--with-ssl', '--without-ssl'], glibc: '2.31' };
  const all = [runtime('29.1', 'x86_64', asked), runtime('29.1', 'x86_64-musl', { static: true })];
  assert.is(fitting(all, wanted('x86_64', asked, { openssl: '3.0.1-1', expat: '1' })), all[0]);
  assert.is(fitting(all, wanted('x86_64-musl', { static: true })), all[1]);
  for (const other of [
    wanted('aarch64', asked),
    wanted('x86_64-musl'),
    wanted('x86_64', asked, { openssl: '3.0.2-1' }),
    ...[
      { args: [] },
      { args: asked.args.toReversed() },
      { glibc: '2.36' },
      { glibc: undefined },
      { size: 'small' },
    ].map((change) => wanted('x86_64', { ...asked, ...change })),
  ])
    assert.is(fitting(all, other), undefined, JSON.stringify(other));
});

test('the newest libraries are taken, unless older ones are pinned', () => {
  const all = [runtime('29.1', 'ppc'), runtime('29.1', 'ppc', { openssl: '3.0.2-1' })];
  assert.is(fitting(all, wanted('ppc')), all[1]);
  assert.is(fitting(all, wanted('ppc', {}, { openssl: '3.0.1-1' })), all[0]);
});

test('a version names releases only, whole or by their major number', async () => {
  const all = [
    ...['28.5', '29.1', '29.1.1', '30.0-rc1'].map((version) => runtime(version, 'ppc')),
    runtime('29.2', 'ppc', { kind: 'tarball' }),
    runtime('29.0.2', 'ppc', { kind: 'debian' }),
  ];
  for (const [named, versions] of [
    ['29', '29.1 29.1.1 29.0.2'],
    ['OTP-29.1', '29.1'],
    ['29.2', ''],
    ['2', ''],
    ['30', ''],
    ['30.0-rc1', '30.0-rc1'],
    ['debian:forky', '29.0.2'],
    ['debian:trixie', ''],
    [scratch(), ''],
    [undefined, '28.5 29.1 29.1.1 29.2 29.0.2'],
  ]) {
    const found = await fromSource(all, named, quietContext());
    assert.is(found.map(({ otpVersion }) => otpVersion).join(' '), versions, named);
  }
});

test('all targets get one source: the newest that has most of them', () => {
  const all = [runtime('29.10', 'ppc'), runtime('29.9', 'ppc'), runtime('29.9', 'win64', { kind: 'debian' })];
  assert.equal(ofBestSource(all, [wanted('ppc')]), [all[0]]);
  assert.equal(ofBestSource(all, [wanted('ppc'), wanted('win64')]), all.slice(1));
  assert.equal(ofBestSource(all, [wanted('s390x')]), []);
});

test.run();
