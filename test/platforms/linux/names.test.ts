import { basename } from 'node:path';
import { execaSync } from 'execa';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { sortableVersion } from '../../../src/platforms/linux/formats/parts/version.js';
import { cli, scratch } from '../../support/cli.js';
import { miniRelease } from './release.js';

test('dpkg and rpm order versions as their authors mean', () => {
  const ascending = `1.2-3-gabc1234 1.2.0-alpha 1.2.0-rc.1 1.2.0-rc.1-4-g0123abc 1.2.0-rc.2 1.2.0-rc.10 1.2.0 1.2.0+build.5
    1.2.0+build-6 1.2.0+build.10 1.2.0-dirty 1.2.0-3-gfff1234 1.2.0-3-gfff1234-dirty 1.2.0-12-g0001234 1.2.0.1 1.2.1-rc1 1.2.1`;
  const versions = ascending.split(/\s+/).map(sortableVersion);
  for (const [index, later] of versions.slice(1).entries()) {
    const earlier = versions[index];
    assert.is(
      execaSync('dpkg', ['--compare-versions', `${earlier}-1`, 'lt', `${later}-1`], { reject: false }).exitCode,
      0,
      later,
    );
    assert.is(execaSync('rpm', ['--eval', `%{lua:print(rpm.vercmp("${earlier}", "${later}"))}`]).stdout, '-1', later);
  }
});

const release = miniRelease({ compiler: 'powerpc-linux-gnu-gcc' });
const packageAs = (...names) =>
  cli([
    'package',
    release,
    '--format=deb,rpm,ipk,ipk-yocto',
    '--out',
    scratch(),
    ...names.map((name) => `--architecture=${name}`),
  ]);
const architecturesIn = ({ stdout }) =>
  stdout.split('\n').flatMap((file) => /^erlang-otp.25\.1-r?1.(.*)\.(deb|rpm|ipk)$/.exec(basename(file))?.[1] ?? []);

test('a plain architecture goes only to the formats that it is valid in', async () => {
  const result = await packageAs('powerpc_8548');
  assert.equal(architecturesIn(result), ['powerpc', 'ppc', 'powerpc_8548', 'powerpc_8548']);
  assert.match(result.stderr, 'warning: the architecture powerpc_8548 is not valid in deb or rpm');
  assert.equal(architecturesIn(await packageAs('first', 'powerpcspe')), Array(4).fill('powerpcspe'));
});

test('each format takes an architecture of its own', async () => {
  const result = await packageAs('ipk=powerpc_8548,deb=powerpcspe', 'ipk-yocto=ppce500v2');
  assert.equal(architecturesIn(result), ['powerpcspe', 'ppc', 'powerpc_8548', 'ppce500v2']);
  for (const [name, message] of [
    ['deb=mipsel_24kc', 'not a valid name in deb'],
    ['ipkg=mips', 'did you mean ipk?'],
    ['rpm=a,rpm=b', 'one name for each format'],
    ['deb=', 'FORMAT=NAME'],
  ]) {
    const { exitCode, stderr } = await packageAs(name);
    assert.is(exitCode, 2, name);
    assert.match(stderr, message);
  }
});

test.run();
