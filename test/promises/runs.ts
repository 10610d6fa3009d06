// One run of each command with --json. A run happens once, after those that it needs.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as assert from 'uvu/assert';
import { unpack } from '../platforms/linux/release.js';
import { deltaStandIn, project } from '../platforms/ose/stand-in.js';
import { windowsRelease } from '../platforms/windows/stand-ins.js';
import { application, put, shapedRelease, systemErlang } from '../release/fixtures.js';
import { applicationFiles } from '../support/applications.js';
import { cli, scratch } from '../support/cli.js';
import { msvcStandIn, offline, tarball } from './machine.js';
import { sample } from './promised.js';

function once(make) {
  let made = [];
  return () => {
    if (made.length === 0) made = [make()];
    return made[0];
  };
}

/** Where the commands run, and so where `_build` is. */
export const here = scratch({
  ...applicationFiles('hello'),
  'board.conf': 'erl_xcomp_host=powerpc-linux-gnu\nerl_xcomp_build=guess\nexport BOARD=one\n',
  'wrong.conf': 'erl_xcomp_hots=powerpc-linux-gnu\n',
});

/** Runs a command with --json. Arguments that hold a space go in `more`. */
export async function json(words, { more = [], statuses = [0], ...options } = {}) {
  const args = [...words.split(' '), ...more];
  const result = await cli(args.toSpliced(args.includes('--') ? args.indexOf('--') : args.length, 0, '--json'), {
    cwd: here,
    env: offline,
    ...options,
  });
  assert.ok(statuses.includes(result.exitCode), `otp-cross ${args.join(' ')} gave ${result.exitCode}:\n${result.all}`);
  return { document: JSON.parse(result.stdout), notes: result.stderr };
}

export const conf = '--xcomp-conf=board.conf --no-probe --no-check with_mnesia=broken';
const shipping = 'ship --target x86_64 --app . --homepage https://example.com --no-probe --no-check --no-strip';
const shippingArgs = '-- with_mnesia=broken';

const windows = once(windowsRelease);
const msvc = once(msvcStandIn);
const unix = once(() => shapedRelease(application('common_test')));
const lean = ['board.cfg', /$/, 'BSP_SOURCES=\nKERNEL_SOURCES=heapcon osemain osppcon\nERTS_SOURCES=erl.exec\n'];
const ose = once(() => ({ more: [project(deltaStandIn(), lean)] }));
export const tree = async () => (await run('configure')).document.tree;

/** The path of one of the files that `ship` made. */
export async function shipped(wanted) {
  return (await run('ship')).document.targets[0].outputs.find(({ format }) => format === wanted).file;
}

export const bundle = once(async () => unpack(await shipped('tar'), '--strip-components=1'));

/** The bundle, with its releases/application.json as version 0.1.0 wrote it. */
async function oldBundle() {
  const folder = scratch();
  cpSync(await bundle(), folder, { recursive: true, verbatimSymlinks: true });
  writeFileSync(join(folder, 'releases/application.json'), sample('application.json'));
  return folder;
}

/** `ship` finds a work tree that version 0.1.0 made. */
async function shipInOldTree() {
  await run('boot');
  const work = join(here, '_build/ship-x86_64');
  cpSync(unpack(tarball, '--strip-components=1'), work, { recursive: true });
  put(work, '.otp-cross/origin.json', sample('origin.json'));
  return json(`${shipping} ${shippingArgs}`);
}

const after =
  (earlier, words, options = {}) =>
  () =>
    run(earlier).then(() => json(words, options));
const withDryRun = (name, start) => ({ [name]: () => start(''), [`${name} --dry-run`]: () => start(' --dry-run') });

const starts = {
  'bad usage': () => json('boot --never-a-flag', { statuses: [2] }),
  'bad input': () => json('configure --xcomp-conf=absent.conf --otp absent', { statuses: [2] }),

  autoconf: () => json('autoconf --otp debian'),
  configure: after('autoconf', `configure ${conf}`),
  emulator: after('configure', 'emulator'),
  boot: after('emulator', 'boot'),
  'boot --dry-run': after('boot', 'boot --dry-run'),
  release: after('boot', 'release'),
  setup: after('boot', `setup ${conf}`),
  all: after('boot', `all ${conf}`),
  // The release's emulator ends at once, which is reported as a case with an error.
  tests: () => after('boot', `tests --suite one --release ${unix()}`, { statuses: [1] })(),
  'tests --dry-run': after('boot', 'tests --dry-run'),

  ship: shipInOldTree,
  'ship --dry-run': () => json(`${shipping} --dry-run ${shippingArgs}`),
  'ship that fails': () => json('ship --target ppc --otp absent', { statuses: [2] }),
  package: () => json(`package ${systemErlang} --app . --verify --no-strip --out ${scratch()}`),
  'package --dry-run': () => json(`package ${unix()} --dry-run`),
  ...withDryRun('install', (dry) => json(`install ${shapedRelease()} --prefix /opt/x${dry}`)),
  verify: async () => json(`verify ${await oldBundle()}`),

  check: () => json('check --xcomp-conf=wrong.conf', { statuses: [2] }),
  init: () => json('init --target x86_64'),
  'init that cannot measure': () =>
    json('init --target ppc', { env: { PATH: `${scratch({ 'qemu-ppc': '#!/bin/sh\nexit 1\n' })}:${offline.PATH}` } }),
  targets: () => json('targets'),
  doctor: () => json('doctor', { statuses: [0, 2] }),
  ...withDryRun('sysroot', (dry) => json(`sysroot --target x86_64${dry}`)),
  env: () => json(`env --release ${systemErlang}`),

  env_win32: async () => json(`env_win32 --under wsl --otp ${await tree()}`),
  env_win64: async () => json(`env_win64 --under wsl --otp ${await tree()}`),
  ...withDryRun('installer_win32', (dry) => json(`installer_win32 ${windows()} --out ${scratch()}${dry}`)),
  debuginfo_win32: () => json('setup --no-check', msvc()).then(() => json(`debuginfo_win32 ${windows()}`, msvc())),

  env_ose: () => json('env_ose ppc750'),
  'ose init': () => json(`ose init ${join(here, 'ose')} --sdk /opt/ose --otp /opt/otp`),
  'ose check': () => json('ose check', { more: [project({}, ['board.cfg', /$/, 'WRONG=1\n'])], statuses: [2] }),
  ...withDryRun('ose monolith', (dry) => json(`ose monolith${dry}`, ose())),
  'ose kernel': () => json('ose kernel', ose()),
  'ose lm': () => json('ose lm', { more: [...ose().more, 'erts'] }),
  'ose lib': () => json('ose lib', ose()),
  ...withDryRun('ose kit', (dry) => json(`ose kit${dry}`, ose())),

  cache: () => json('cache'),
  'cache list': () => json('cache list'),
  'cache path': () => json('cache path'),
  'cache prune': () => json('cache prune --limit 1G', { env: { OTP_CROSS_CACHE: scratch() } }),
  'cache clear': () => json('cache clear', { env: { OTP_CROSS_CACHE: scratch() } }),
};

const started = new Map();

export function run(name) {
  if (!started.has(name)) started.set(name, starts[name]());
  return started.get(name);
}
