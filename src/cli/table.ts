import type { Command } from 'commander';
import * as build from '../commands/build.js';
import { define as cache } from './build/cache.js';
import { buildCommand } from './build/define.js';
import { define as tests } from './build/tests.js';
import { define as audit } from './package/audit.js';
import { define as packageCommand } from './package/package.js';
import { define as repo } from './package/repo.js';
import { define as runtime } from './package/runtime.js';
import { define as ship } from './package/ship.js';
import { define as debuginfoWin32 } from './platforms/debuginfo-win32.js';
import { define as envOse } from './platforms/env-ose.js';
import { define as envWindows } from './platforms/env-windows.js';
import { define as installerWin32 } from './platforms/installer-win32.js';
import { define as ose } from './platforms/ose.js';
import { define as install } from './release/install.js';
import { define as run } from './release/run.js';
import { define as verify } from './release/verify.js';
import { define as check } from './toolchain/check.js';
import { define as doctor } from './toolchain/doctor.js';
import { define as env } from './toolchain/env.js';
import { define as init } from './toolchain/init.js';
import { define as sysroot } from './toolchain/sysroot.js';
import { define as targets } from './toolchain/targets.js';

export interface CommandRow {
  name: string;
  summary: string;
  /** Adds its arguments, flags and action. */
  define: (command: Command) => void;
  /** Command lines for its help, without the program's name. */
  examples?: string[];
}

/** The commands for each task. */
export const commandsByTask: Record<string, CommandRow[]> = {
  'Ship a project or a runtime': [
    {
      name: 'ship',
      summary: 'go from source to verified packages',
      define: ship,
      examples: [
        'ship --app . --target aarch64 --format deb --install-tools',
        'ship --app . --target x86_64,win64 --format exe',
        'ship --app . --target x86_64,aarch64 --push ghcr.io/acme/shop:1.2',
        'ship --target mipsel-musl --format apk-openwrt --apps ssl --slim',
        'ship --xcomp-conf board.conf -- --without-odbc',
      ],
    },
    {
      name: 'package',
      summary: 'package a release',
      define: packageCommand,
      examples: ['package out/ppc --format run --apps ssl --slim', 'package out/ppc --app . --format deb --verify'],
    },
    {
      name: 'runtime',
      summary: 'build runtimes once, and publish them for ship',
      define: runtime,
      examples: [
        'runtime keygen runtimes.key',
        'runtime build --otp 29 --target x86_64,aarch64,win64 --key runtimes.key',
        'runtime list',
      ],
    },
    {
      name: 'repo',
      summary: 'index packages for apt, dnf, apk and opkg, and sign the indexes',
      define: repo,
      examples: ['repo _build/packages --sign-key release.asc'],
    },
    {
      name: 'audit',
      summary: 'say which parts of a package are vulnerable or have a newer patch release',
      define: audit,
      examples: ['audit shop_1.0-1_arm64.deb'],
    },
    { name: 'env', summary: 'print the variables that cross-compile NIFs', define: env },
  ],
  'Port OTP to a board': [
    { name: 'targets', summary: 'list the built-in targets', define: targets },
    {
      name: 'doctor',
      summary: 'say which tools are missing, and how to get them',
      define: doctor,
      examples: ['doctor --target aarch64 --install-tools'],
    },
    {
      name: 'init',
      summary: 'write a conf from measurements of the target',
      define: init,
      examples: ['init --target ppc --sysroot -o board.conf'],
    },
    {
      name: 'check',
      summary: 'find the mistakes in a conf',
      define: check,
      examples: ['check --xcomp-conf=board.conf'],
    },
    {
      name: 'sysroot',
      summary: 'make a sysroot with OpenSSL, ncurses and zlib',
      define: sysroot,
      examples: ['sysroot --target aarch64 --refresh'],
    },
  ],
  'Build OTP, as with otp_build': [
    {
      name: 'configure',
      summary: 'check the conf, then configure the bootstrap and the target',
      define: buildCommand(build.configure, { conf: true }),
      examples: ['configure --xcomp-conf=ppc.conf --without-odbc'],
    },
    {
      name: 'boot',
      summary: 'build the configured system',
      define: buildCommand(build.boot, { size: true }),
      examples: ['boot -a'],
    },
    {
      name: 'release',
      summary: 'copy the built system to a folder',
      define: buildCommand(build.release, { size: true, dir: true }),
      examples: ['release -a out/ppc'],
    },
    {
      name: 'setup',
      summary: 'configure and boot',
      define: buildCommand(build.setup, { size: true, conf: true }),
      examples: ['setup -a --target ppc'],
    },
    {
      name: 'all',
      summary: 'configure, boot and release',
      define: buildCommand(build.all, { size: true, conf: true, dir: true }),
      examples: ['all -a --target aarch64 out/aarch64'],
    },
    { name: 'emulator', summary: 'build only the emulator', define: buildCommand(build.emulator, { size: true }) },
    {
      name: 'autoconf',
      summary: 'generate the configure scripts, where the tree has none',
      define: buildCommand(build.autoconf, {}),
    },
    {
      name: 'cache',
      summary: 'list, prune or clear the cache',
      define: cache,
      examples: ['cache prune --limit 5G'],
    },
  ],
  'Try a release': [
    {
      name: 'verify',
      summary: 'prove that a release works',
      define: verify,
      examples: [
        'verify out/ppc --strict',
        "verify out/ppc --run-with 'ssh root@board'",
        'verify --boot shop_1.1-1_arm64.deb --upgrade-from shop_1.0-1_arm64.deb',
      ],
    },
    {
      name: 'run',
      summary: 'start a release under QEMU or Wine',
      define: run,
      examples: ["run out/ppc -- -noshell -eval 'io:write(erlang:system_info(endian)), halt().'"],
    },
    {
      name: 'install',
      summary: "run a release's Install script for a prefix",
      define: install,
      examples: ['install out/ppc --prefix /opt/erlang'],
    },
    {
      name: 'tests',
      summary: "release OTP's test suites, and run chosen ones",
      define: tests,
      examples: ['tests --suite lists_SUITE,crypto_SUITE:sha256', 'tests --suite emulator/crypto_SUITE,sasl'],
    },
  ],
  Windows: [
    { name: 'env_win32', summary: 'print the environment for building on Windows', define: envWindows },
    { name: 'env_win64', summary: 'the same as env_win32 x64', define: envWindows },
    {
      name: 'installer_win32',
      summary: 'make the NSIS installer of a Windows release',
      define: installerWin32,
    },
    {
      name: 'debuginfo_win32',
      summary: 'add the debug emulator to a Windows release',
      define: debuginfoWin32,
    },
  ],
  OSE: [
    { name: 'env_ose', summary: 'print the environment for building for OSE Delta', define: envOse },
    {
      name: 'ose',
      summary: 'make and check OSE PowerPC images',
      define: ose,
      examples: ['ose init board --sdk /opt/ose --otp ~/otp_src_R11B-5', 'ose monolith board'],
    },
  ],
};

export const commandTable: CommandRow[] = Object.values(commandsByTask).flat();

/** otp_build's commands for maintaining OTP itself, and its retired ones. */
export const notOffered: string[] = [
  'update_primary',
  'update_preloaded',
  'update_deprecations',
  'update_configure',
  'primary',
  'remove_prebuilt_files',
  'save_bootstrap',
  'copy_primary_bootstrap',
  'lazy_configure',
  'lazy_configure_clean',
  'opt',
  'plain',
  'smp',
  'env_mingw32',
  'env_msys32',
  'env_msys64',
  'env_cross',
  'env_bootstrap',
  'env_vxworks',
];
