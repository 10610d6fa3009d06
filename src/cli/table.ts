export interface CommandRow {
  name: string;
  summary: string;
  /** The module that defines it. */
  module: string;
}

/** Kept apart from the commands themselves, so that help loads none of them. */
export const commandTable: CommandRow[] = [
  { name: 'ship', summary: 'go from source to verified packages', module: 'package/ship' },
  { name: 'autoconf', summary: 'generate the configure scripts, where the tree has none', module: 'build/autoconf' },
  {
    name: 'configure',
    summary: 'check the conf, then configure the bootstrap and the target',
    module: 'build/configure',
  },
  { name: 'boot', summary: 'build the configured system', module: 'build/boot' },
  { name: 'release', summary: 'copy the built system to a folder', module: 'build/release' },
  { name: 'setup', summary: 'configure and boot', module: 'build/setup' },
  { name: 'all', summary: 'configure, boot and release', module: 'build/all' },
  { name: 'emulator', summary: 'build only the emulator', module: 'build/emulator' },
  { name: 'tests', summary: "release OTP's test suites, and run chosen ones", module: 'build/tests' },
  { name: 'install', summary: "run a release's Install script for a prefix", module: 'release/install' },
  { name: 'check', summary: 'find the mistakes in a conf', module: 'toolchain/check' },
  { name: 'init', summary: 'write a conf from measurements of the target', module: 'toolchain/init' },
  { name: 'targets', summary: 'list the built-in targets', module: 'toolchain/targets' },
  { name: 'doctor', summary: 'say which tools are missing, and how to get them', module: 'toolchain/doctor' },
  { name: 'sysroot', summary: 'make a sysroot with OpenSSL, ncurses and zlib', module: 'toolchain/sysroot' },
  { name: 'env', summary: 'print the variables that cross-compile NIFs', module: 'toolchain/env' },
  { name: 'verify', summary: 'prove that a release works', module: 'release/verify' },
  { name: 'run', summary: 'start a release under QEMU or Wine', module: 'release/run' },
  { name: 'package', summary: 'package a release', module: 'package/package' },
  { name: 'repo', summary: 'index packages for apt and dnf, and sign the indexes', module: 'package/repo' },
  { name: 'env_win32', summary: 'print the environment for building on Windows', module: 'platforms/env-windows' },
  { name: 'env_win64', summary: 'the same as env_win32 x64', module: 'platforms/env-windows' },
  {
    name: 'installer_win32',
    summary: 'make the NSIS installer of a Windows release',
    module: 'platforms/installer-win32',
  },
  {
    name: 'debuginfo_win32',
    summary: 'add the debug emulator to a Windows release',
    module: 'platforms/debuginfo-win32',
  },
  { name: 'env_ose', summary: 'print the environment for building for OSE Delta', module: 'platforms/env-ose' },
  { name: 'ose', summary: 'make and check OSE PowerPC images', module: 'platforms/ose' },
  { name: 'cache', summary: 'list, prune or clear the cache', module: 'build/cache' },
];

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
