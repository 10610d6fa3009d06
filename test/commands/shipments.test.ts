import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { chooseShipments } from '../../src/commands/packaging/shipments.js';
import { readProject } from '../../src/commands/project/read.js';
import { glibcSource } from '../../src/target/portability.js';
import { cli, scratch } from '../support/cli.js';

const conf = 'erl_xcomp_build=guess\nerl_xcomp_host=powerpc-linux-gnu\n';
const folderWith = (project) =>
  scratch({ 'otp-cross.json': JSON.stringify(project, null, 1), 'a.conf': conf, 'b.conf': conf });
const project = readProject(
  join(
    folderWith({
      glibc: '2.31',
      static: true,
      configureArgs: ['--all'],
      targets: [
        ...['x86_64', 'aarch64-musl', 'win64'],
        { target: 'mipsel-musl', static: false, formats: ['apk-openwrt'], configureArgs: ['--own'] },
        ...[{ xcompConf: 'a.conf' }, { xcompConf: 'b.conf', slim: true }],
      ],
    }),
    'otp-cross.json',
  ),
);

test('a project file holds several confs, and settings for all targets and for each', async () => {
  const shipments = await chooseShipments({ args: ['--given'] }, project);
  assert.equal(
    shipments.map(({ name }) => name),
    ['x86_64-glibc2.31', 'aarch64-musl-static', 'win64', 'mipsel-musl', 'a', 'b'],
  );
  assert.equal(shipments[3].build.args.slice(1), ['--all', '--own', '--given']);
  assert.equal(shipments.map(({ own }) => own).slice(3), [{ formats: ['apk-openwrt'] }, {}, { slim: true }]);
});

test('a target that the command line names keeps its settings, and a flag wins', async () => {
  const [only, other] = await chooseShipments({ targets: ['mipsel-linux-musl'], static: true }, project);
  assert.equal([only.name, only.own, other], ['mipsel-musl-static', { formats: ['apk-openwrt'] }, undefined]);
});

test('a version gets the newest glibc that is no newer', () => {
  assert.equal(
    ['2.31', '2.34'].map((version) => glibcSource(version).version),
    ['2.31', '2.31'],
  );
});

test('what cannot be supplied is refused before anything is fetched, with what can', async () => {
  for (const [args, message] of [
    [['ship', '--target=x86_64', '--glibc=2.12'], /glibc "2.12" cannot be supplied for x86_64\n {2}fix: give 2.17 or/],
    [['ship', '--target=armhf', '--glibc=2.28'], /glibc "2.28" cannot be supplied for armhf\n {2}fix: give 2.31 or/],
    [
      ['ship', '--target=ppc', '--glibc=2.31'],
      /no other glibc can be supplied for ppc\n {2}fix: --glibc is for --target x86_64, aarch64, armhf/,
    ],
    [['ship', '--target=mipsel', '--static'], /not for mipsel\n {2}fix: give --target mipsel-musl/],
    [['check', '--xcomp-conf=ppc.conf', '--static'], /--static is for the built-in musl targets/],
  ]) {
    const { exitCode, stderr } = await cli([...args, '--offline']);
    assert.is(exitCode, 2, stderr);
    assert.match(stderr, message);
  }
});

test("a mistake in a target's own settings has its line", async () => {
  for (const [entry, message] of [
    [{ target: 'ppc', static: true }, 'otp-cross.json:3: error: targets[0]: --static is for'],
    [{ slim: true }, 'otp-cross.json:3: error: targets[0] needs either target or xcompConf'],
    [
      { target: 'ppc', format: ['deb'] },
      'otp-cross.json:5: error: targets[0].format is not a setting\n  fix: did you mean formats?',
    ],
    [7, 'give text in double quotes or an object in { }'],
  ])
    assert.match((await cli(['ship'], { cwd: folderWith({ targets: [entry] }) })).stderr, message);
});

test('a check does not make a toolchain unasked, and says that it tried none', async () => {
  const { exitCode, stdout } = await cli(['check', '--target=mips-musl', '--offline', '--json']);
  assert.equal([exitCode, JSON.parse(stdout).diagnostics.map(({ code }) => code)], [0, ['toolchain-not-made']]);
});

test.run();
