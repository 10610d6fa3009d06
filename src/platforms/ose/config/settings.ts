export type Generation = 'delta' | '5';

export type Kind = 'text' | 'path' | 'program' | 'number' | 'address' | 'words' | 'paths' | 'names';

export interface Setting {
  kind: Kind;
  choices?: string[];
  /** Defaults, in the board file's own syntax. The first that applies of `5`, `diab` and `value` is used. */
  value?: string;
  diab?: string;
  5?: string;
}

const platform: string = '$SDK_ROOT/powerpc';
const examples: string = '$SDK_ROOT/examples';
const ose5Objects: string = '$OTP_TOP/bin/powerpc-unknown-ose';

/**
 * The board file's settings. A value may use those above it. The defaults are the SDK's layout as OTP's makefiles
 * expect it, for Delta 4.4 on the PowerCore 680 and for OSE 5.
 */
export const settings = {
  FORMAT: { kind: 'text', choices: ['1'] },
  OSE: { kind: 'text', choices: ['delta', '5'], value: 'delta' },
  TOOLS: { kind: 'text', choices: ['gnu', 'diab'], value: 'gnu' },
  SDK_ROOT: { kind: 'path' },
  OTP_TOP: { kind: 'path' },
  // Where the tools and the board support package are.
  GNU_PREFIX: {
    kind: 'program',
    value: 'powerpc-linux-gnu-',
    5: '$SDK_ROOT/gcc_linux_powerpc_4.4.3/bin/powerpc-eabi-',
  },
  DIAB_ROOT: { kind: 'path', value: '/opt/diab' },
  DIAB_BIN: { kind: 'path', value: '$DIAB_ROOT/SUNS/bin' },
  SDK_BIN: { kind: 'path', value: '$SDK_ROOT/solaris2/bin', 5: '$SDK_ROOT/bin/linux' },
  BSP: { kind: 'path', value: `${platform}/bsp-powercore680` },

  // The memory, and each image's place and room, with its bss.
  RAM_START: { kind: 'number', value: '0' },
  RAM_SIZE: { kind: 'number', value: '64M' },
  IMAGE_START: { kind: 'number', value: '0x00400000' },
  IMAGE_ENTRY: { kind: 'number', value: '$IMAGE_START' },
  IMAGE_MAX_LENGTH: { kind: 'number', value: '20M' },
  MODULE_MAX_LENGTH: { kind: 'number', value: '16M' },
  // For the loading commands.
  BOARD_IP: { kind: 'address', value: '192.0.2.2' },
  TFTP_SERVER: { kind: 'address', value: '192.0.2.1' },
  MODULE_FOLDER: { kind: 'text', value: '/ram' },
  ERLANG_ROOT: { kind: 'text', value: '/ram/erlang' },

  // Objects, archives or sources.
  ERTS_OBJECTS: { kind: 'paths', value: '$OTP_TOP/bin/ose_ppc750/beam', 5: `${ose5Objects}/beam_unconfigured_ro` },
  ERTS_DEBUG_OBJECTS: {
    kind: 'paths',
    value: '$OTP_TOP/bin/ose_ppc750/beam.debug',
    5: `${ose5Objects}/beam.debug_unconfigured_ro`,
  },
  EPMD_OBJECTS: { kind: 'paths', value: '$OTP_TOP/bin/ose_ppc750/epmd', 5: `${ose5Objects}/epmd_unconfigured_ro` },
  // These are linked with ERTS, on Delta.
  STATIC_PORT_PROGS: { kind: 'names', value: '' },
  STATIC_DRIVERS: { kind: 'names', value: '' },
  // These are load modules of their own.
  MODULE_PORT_PROGS: { kind: 'names', value: '' },
  MODULE_DRIVERS: { kind: 'names', value: '' },

  // For every file.
  GNU_CFLAGS: {
    kind: 'words',
    value: '-mcpu=750 -msoft-float -mstrict-align -fno-pic -fno-builtin -fno-strict-aliasing -fcommon',
    5: '-mpowerpc -msoft-float -fno-pic -fshort-wchar -fno-builtin -fno-strict-aliasing',
  },
  DIAB_TARGET: { kind: 'text', value: 'PPC750ES:ose' },
  DIAB_CFLAGS: {
    kind: 'words',
    value:
      '-Xsmall-data=0 -Xsmall-const=0 -Xstrings-in-text -Xforce-prototypes -Xforce-declarations -Xdebug-struct-all',
  },
  DEFINES: {
    kind: 'words',
    value: 'POWERPC BIG_ENDIAN OSE_DELTA _OSE_ _OSE_PPC750_ INFMT_FLOATING_POINT USE_DEBUG_PRINTF',
    5: '__OSE__ BIG_ENDIAN CF_CONF_SIZE=0x800',
  },
  INCLUDE_PATH: {
    kind: 'paths',
    value: `${platform}/include ${platform}/std-include ${platform}/krn-750/include $BSP/include $BSP/src $BSP/conf
      ${examples}/common/include $OTP_TOP/erts/emulator/sys/ose $OTP_TOP/erts/emulator/drivers/ose
      $OTP_TOP/erts/emulator/beam`,
    5: `$SDK_ROOT/include $SDK_ROOT/include/ose_spi $SDK_ROOT/include/gcc
      $OTP_TOP/erts/emulator/beam $OTP_TOP/erts/include $OTP_TOP/erts/include/powerpc-unknown-ose`,
  },
  SOURCE_PATH: {
    kind: 'paths',
    value: `erl_utils $OTP_TOP/erts/etc/ose/erl_utils $BSP/src $BSP/src/debug ${platform}/krn-750/src ${platform}/src
      ${examples}/common/src ${examples}/lnh/src`,
    5: '$SDK_ROOT/src',
  },
  LIBRARY_PATH: { kind: 'paths', value: `${platform}/krn-750/lib ${platform}/lib`, 5: '$SDK_ROOT/lib/powerpc' },
  // The SDK's parts for one compiler.
  TOOLS_INCLUDE_PATH: { kind: 'paths', value: `${platform}/include/gcc`, diab: `${platform}/include/diab`, 5: '' },
  TOOLS_SOURCE_PATH: { kind: 'paths', value: `${platform}/src/gcc`, diab: `${platform}/src/diab`, 5: '' },
  TOOLS_LIBRARY_PATH: { kind: 'paths', value: `${platform}/lib/gcc`, diab: `${platform}/lib/diab/PPCES/ose`, 5: '' },
  TOOLS_LIBRARIES: { kind: 'words', value: '', diab: 'impfp' },
  CRT0: { kind: 'path', value: `${platform}/lib/gcc/crt0.o`, diab: `${platform}/lib/diab/PPCE/ose/crt0.o` },
  // Linker scripts, which are preprocessed.
  IMAGE_SCRIPT: { kind: 'path', value: 'monolith/image_gnu.lcf', diab: `${examples}/common/conf/diab_monolith.lcf` },
  MODULE_SCRIPT: { kind: 'path', value: 'lm/module_gnu.lcf', diab: 'lm/module_diab.lcf' },

  // In the monolith and the kernel.
  BSP_SOURCES: {
    kind: 'words',
    value: 'board mpc107 sentinel ppc_cache pci PCI_devices w83c553 pcore_asm nvram i82559 ud16550',
  },
  KERNEL_SOURCES: {
    kind: 'words',
    value:
      'err_hnd dbgprintf serprintf infmt outfmt startefs heapcon startinet udppdr startlnh osemain osppcon startshell',
  },
  KERNEL_LIBRARIES: {
    kind: 'words',
    value: 'c m crt dbgserver efs heap inett inetutil lnh krnflib krn1xxx prh osepthread rtc shell fss tosv zlib',
  },
  // In the kernel only.
  LOADER_SOURCES: { kind: 'words', value: 'start_prh prhfuncs mmhcon' },
  LOADER_LIBRARIES: { kind: 'words', value: 'mmh' },
  // With ERTS.
  ERTS_SOURCES: { kind: 'words', value: 'erl.exec erl_inet_cfg dbgprintf', 5: '' },
  ERTS_LIBRARIES: { kind: 'words', value: 'inett inetutil lnh efs rtc tosv osepthread', 5: '' },
  // In every load module.
  MODULE_SOURCES: { kind: 'words', value: 'infmt outfmt heapcon osemain lmcon', 5: 'crt0_lm ose_confd' },
  MODULE_LIBRARIES: { kind: 'words', value: 'c m heap crt krnflib prh shell', 5: 'crt m' },
  // In liberl_user.a.
  USER_LIBRARY_SOURCES: { kind: 'words', value: 'erl_user_pgm_reg erl_user_dbg dbgprintf' },
} as const satisfies Record<string, Setting>;

export type SettingName = keyof typeof settings;

type ValueOf<K extends Kind> = K extends 'number' ? number : K extends 'words' | 'paths' | 'names' ? string[] : string;

export type Values = { [Name in SettingName]: ValueOf<(typeof settings)[Name]['kind']> };

export type ListName = { [Name in SettingName]: Values[Name] extends string[] ? Name : never }[SettingName];
