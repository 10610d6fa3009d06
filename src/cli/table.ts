export interface CommandRow {
  name: string;
  summary: string;
  /** The module that defines it. */
  module: string;
  /** Command lines for its help, without the program's name. */
  examples?: string[];
}

/** The commands for each task. Kept apart from the commands themselves, so that help loads none of them. */
export const commandsByTask: Record<string, CommandRow[]> = {
  'Ship a project or a runtime': [
    {
      name: 'ship',
      summary: 'go from source to verified packages',
      module: 'package/ship',
      examples: [
        'ship --app . --target aarch64 --format deb --install-tools',
        'ship --app . --target x86_64,win64 --format exe',
        'ship --target mipsel-musl --format apk-openwrt --apps ssl --slim',
        'ship --xcomp-conf board.conf -- --without-odbc',
      ],
    },
    {
      name: 'package',
      summary: 'package a release',
      module: 'package/package',
      examples: ['package out/ppc --format run --apps ssl --slim', 'package out/ppc --app . --format deb --verify'],
    },
    {
      name: 'repo',
      summary: 'index packages for apt and dnf, and sign the indexes',
      module: 'package/repo',
      examples: ['repo _build/packages --sign-key release.asc'],
    },
    { name: 'env', summary: 'print the variables that cross-compile NIFs', module: 'toolchain/env' },
  ],
  'Port OTP to a board': [
    { name: 'targets', summary: 'list the built-in targets', module: 'toolchain/targets' },
    {
      name: 'doctor',
      summary: 'say which tools are missing, and how to get them',
      module: 'toolchain/doctor',
      examples: ['doctor --target aarch64 --install-tools'],
    },
    {
      name: 'init',
      summary: 'write a conf from measurements of the target',
      module: 'toolchain/init',
      examples: ['init --target ppc --sysroot -o board.conf'],
    },
    {
      name: 'check',
      summary: 'find the mistakes in a conf',
      module: 'toolchain/check',
      examples: ['check --xcomp-conf=board.conf'],
    },
    {
      name: 'sysroot',
      summary: 'make a sysroot with OpenSSL, ncurses and zlib',
      module: 'toolchain/sysroot',
      examples: ['sysroot --target aarch64 --refresh'],
    },
  ],
  'Build OTP, as with otp_build': [
    {
      name: 'configure',
      summary: 'check the conf, then configure the bootstrap and the target',
      module: 'build/configure',
      examples: ['configure --xcomp-conf=ppc.conf --without-odbc'],
    },
    { name: 'boot', summary: 'build the configured system', module: 'build/boot', examples: ['boot -a'] },
    {
      name: 'release',
      summary: 'copy the built system to a folder',
      module: 'build/release',
      examples: ['release -a out/ppc'],
    },
    { name: 'setup', summary: 'configure and boot', module: 'build/setup', examples: ['setup -a --target ppc'] },
    {
      name: 'all',
      summary: 'configure, boot and release',
      module: 'build/all',
      examples: ['all -a --target aarch64 out/aarch64'],
    },
    { name: 'emulator', summary: 'build only the emulator', module: 'build/emulator' },
    { name: 'autoconf', summary: 'generate the configure scripts, where the tree has none', module: 'build/autoconf' },
    {
      name: 'cache',
      summary: 'list, prune or clear the cache',
      module: 'build/cache',
      examples: ['cache prune --limit 5G'],
    },
  ],
  'Try a release': [
    {
      name: 'verify',
      summary: 'prove that a release works',
      module: 'release/verify',
      examples: [
        'verify out/ppc --strict',
        "verify out/ppc --run-with 'ssh root@board'",
        'verify --boot shop_1.1-1_arm64.deb --upgrade-from shop_1.0-1_arm64.deb',
      ],
    },
    {
      name: 'run',
      summary: 'start a release under QEMU or Wine',
      module: 'release/run',
      examples: ["run out/ppc -- -noshell -eval 'io:write(erlang:system_info(endian)), halt().'"],
    },
    {
      name: 'install',
      summary: "run a release's Install script for a prefix",
      module: 'release/install',
      examples: ['install out/ppc --prefix /opt/erlang'],
    },
    {
      name: 'tests',
      summary: "release OTP's test suites, and run chosen ones",
      module: 'build/tests',
      examples: ['tests --suite lists_SUITE,crypto_SUITE:sha256', 'tests --suite emulator/crypto_SUITE,sasl'],
    },
  ],
  Windows: [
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
  ],
  OSE: [
    { name: 'env_ose', summary: 'print the environment for building for OSE Delta', module: 'platforms/env-ose' },
    {
      name: 'ose',
      summary: 'make and check OSE PowerPC images',
      module: 'platforms/ose',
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
