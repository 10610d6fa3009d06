/** A change that OTP's source needs for MinGW. It must not harm a build with any other compiler. */
export interface SourceFix {
  file: string;
  /** The first and last major release that it is for. */
  versions: [number, number];
  reason: string;
  /** Occurs once in the file. */
  find: string;
  /** Does not occur in the unfixed file. */
  replace: string;
}

/** The major releases that have been built and run with these fixes. */
export const supportedReleases: number[] = [25];

const emulator: string = 'erts/emulator';

function before(find: string, added: string): Pick<SourceFix, 'find' | 'replace'> {
  return { find, replace: `${added}${find}` };
}

function after(find: string, added: string): Pick<SourceFix, 'find' | 'replace'> {
  return { find, replace: `${find}${added}` };
}

const forMingw = (...lines: string[]): string => ['#ifdef __MINGW32__', ...lines, '#endif', ''].join('\n');

/** A file, one of its own includes, and the headers to put before that. */
const missingHeaders: [file: string, anchor: string, ...headers: string[]][] = [
  ['erts/epmd/src/epmd_srv.c', 'epmd_int.h', 'time.h'],
  ['lib/erl_interface/src/connect/ei_connect.c', 'ei_connect_int.h', 'process.h'],
  ['lib/erl_interface/src/prog/erl_call.c', 'ei_resolve.h', 'process.h', 'time.h'],
];

const configureFolders: string[] = ['erts', 'make', 'lib/crypto', 'lib/erl_interface', 'lib/megaco', 'lib/odbc'];

export const sourceFixes: SourceFix[] = [
  ...configureFolders.map(
    (folder): SourceFix => ({
      file: `${folder}/configure`,
      versions: [25, 25],
      reason: 'accept a build machine that is not WSL, MSYS or Cygwin',
      ...before('test -x /bin/wslpath; then', 'test -n "$OTP_CROSS_MINGW" || '),
    }),
  ),
  {
    file: `${emulator}/beam/erl_drv_nif.h`,
    versions: [25, 25],
    reason: 'the NIF API is function pointers on Windows, which cannot have malloc attributes',
    find: '#ifdef __has_attribute',
    replace: '#if defined(__has_attribute) && !defined(__MINGW32__)',
  },
  {
    file: `${emulator}/beam/erl_init.c`,
    versions: [25, 25],
    reason: 'the UCRT has no _set_output_format',
    ...after('defined(_TWO_DIGIT_EXPONENT)', ' && !defined(__MINGW32__)'),
  },
  {
    file: `${emulator}/beam/jit/x86/process_main.cpp`,
    versions: [25, 25],
    reason: "GCC's atomics name their field as on Unix",
    find: '#ifdef WIN32\n        a.mov(ARG1d',
    replace: '#ifdef _MSC_VER\n        a.mov(ARG1d',
  },
  {
    file: `${emulator}/sys/win32/sys.c`,
    versions: [25, 25],
    reason: 'a struct is used in prototypes before it is declared',
    ...after('typedef struct driver_data DriverData;', '\nstruct async_io;'),
  },
  {
    file: `${emulator}/sys/win32/sys.c`,
    versions: [25, 25],
    reason: 'GCC does not assign to a cast',
    find: '((LPVOID) ((dp)->ov.Internal))',
    replace: '(*(LPVOID *) &(dp)->ov.Internal)',
  },
  {
    file: `${emulator}/sys/win32/sys.c`,
    versions: [25, 25],
    reason: 'GCC has no __try, so ask the system whether memory is readable',
    ...before(
      '    volatile char tmp;\n',
      forMingw(
        '    MEMORY_BASIC_INFORMATION region;',
        '    for (; start < stop; start = (char *) region.BaseAddress + region.RegionSize)',
        '        if (!VirtualQuery(start, &region, sizeof region) || region.State != MEM_COMMIT',
        '            || (region.Protect & (PAGE_NOACCESS | PAGE_GUARD)))',
        '            return 0;',
        '#define __try if (0)',
        '#define __except(filter) if (0)',
      ),
    ),
  },
  {
    file: `${emulator}/sys/win32/erl_win_sys.h`,
    versions: [25, 25],
    reason: 'GCC has no __try, so crash dumps use their fallback',
    find: '#define ERTS_HAVE_TRY_CATCH 1',
    replace: '#ifndef __MINGW32__\n#  define ERTS_HAVE_TRY_CATCH 1\n#endif',
  },
  {
    file: `${emulator}/sys/win32/sys_float.c`,
    versions: [25, 25],
    reason: 'pointers of two types are subtracted',
    find: 's-buffer;',
    replace: '(char *) s - buffer;',
  },
  {
    file: `${emulator}/sys/win32/sys_time.c`,
    versions: [25, 25],
    reason: "GCC ignores MSVC's request to align the clock's data to a cache line",
    ...before('__declspec(align(ASSUMED_CACHE_LINE_SIZE)) struct', forMingw('#define align(size) aligned(size)')),
  },
  {
    file: `${emulator}/sys/win32/dosmap.c`,
    versions: [25, 25],
    reason: 'the UCRT does not export _dosmaperr',
    ...after('&& defined(_DLL)', ' || defined(__MINGW32__)'),
  },
  {
    file: `${emulator}/nifs/win32/win_prim_file.c`,
    versions: [25, 25],
    reason: 'two functions are called with no prototype',
    ...before(
      '#define IS_SLASH(a)',
      forMingw(
        'static posix_errno_t internal_read_link(HANDLE, efile_path_t *);',
        '_invalid_parameter_handler _set_thread_local_invalid_parameter_handler(_invalid_parameter_handler);',
      ),
    ),
  },
  {
    file: `${emulator}/nifs/common/prim_net_nif.c`,
    versions: [25, 25],
    reason: "MinGW's headers lack three interface types, and a function is called with no prototype",
    ...after(
      '#include "socket_util.h"\n',
      forMingw(
        'static BOOLEAN_T enet_get_ip_address_table_args_debug(ErlNifEnv *, const ERL_NIF_TERM);',
        '#ifndef IF_TYPE_WWANPP',
        'enum { IF_TYPE_IEEE80216_WMAN = 237, IF_TYPE_WWANPP = 243, IF_TYPE_WWANPP2 };',
        '#endif',
      ),
    ),
  },
  ...missingHeaders.map(
    ([file, anchor, ...headers]): SourceFix => ({
      file,
      versions: [25, 25],
      reason: `it relies on MSVC's headers to include ${headers.join(' and ')}`,
      ...before(`#include "${anchor}"`, forMingw(...headers.map((header) => `#include <${header}>`))),
    }),
  ),
  {
    file: 'erts/etc/win32/win_erlexec.c',
    versions: [25, 25],
    reason: 'two static functions have names that sys.h declares',
    ...before(
      'static char* last_error(void);',
      '#define last_error erlexec_last_error\n#define win32_errorstr erlexec_errorstr\n',
    ),
  },
  {
    file: 'erts/etc/win32/start_erl.c',
    versions: [25, 25],
    reason: 'with -noconfig, a long install folder cuts the command line short',
    find: 'wcslen(BootFlags) + 64;',
    replace: 'wcslen(BootFlags) + wcslen(VsnDir) + 64;',
  },
  {
    file: 'lib/common_test/priv/Makefile.in',
    versions: [25, 25],
    reason: "Debian's source lacks the jQuery files that a Windows release copies",
    ...after('FILES = vts.tool \n', 'override JS = $(wildcard jquery*.js)\n'),
  },
  {
    file: 'lib/os_mon/c_src/Makefile.in',
    versions: [25, 25],
    reason: 'its programs link an object of the emulator, which is built at the same time',
    find: 'ENTRY_OBJ=$(ERL_TOP)/erts/obj/$(TARGET)/port_entry.o',
    replace: 'ENTRY_OBJ=$(ERL_TOP)/erts/$(if $(OTP_CROSS_MINGW),etc/win32/port_entry.c,obj/$(TARGET)/port_entry.o)',
  },
];
