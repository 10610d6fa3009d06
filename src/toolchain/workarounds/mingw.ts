import type { PatchWorkaround } from './types.js';

type Patch = Omit<PatchWorkaround, 'kind' | 'only'>;

function before(find: string, added: string): Pick<Patch, 'find' | 'replace'> {
  return { find, replace: `${added}${find}` };
}

function after(find: string, added: string): Pick<Patch, 'find' | 'replace'> {
  return { find, replace: `${find}${added}` };
}

function forMingw(...lines: string[]): string {
  return ['#ifdef __MINGW32__', ...lines, '#endif', ''].join('\n');
}

const emulator: string = 'erts/emulator';

/** A file, a call that it makes, one of its own includes, and the headers to put before that. */
const missingHeaders: [file: string, call: string, anchor: string, ...headers: string[]][] = [
  ['erts/epmd/src/epmd_srv.c', 'time(', 'epmd_int.h', 'time.h'],
  ['lib/erl_interface/src/connect/ei_connect.c', 'getpid(', 'ei_connect_int.h', 'process.h'],
  ['lib/erl_interface/src/prog/erl_call.c', 'getpid(', 'ei_resolve.h', 'process.h', 'time.h'],
];

const configureFolders: string[] = ['erts', 'make', 'lib/crypto', 'lib/erl_interface', 'lib/megaco', 'lib/odbc'];

/** OTP makes ssize_t 32 bits wide for MSVC, and so passes one where Windows wants a DWORD. */
const setsHalf: string = "sets only half of a count, as MinGW's ssize_t has 64 bits";

const patches: Patch[] = [
  ...configureFolders.map((folder) => ({
    file: `${folder}/configure`,
    reason: 'it refuses a build machine that is not WSL, MSYS or Cygwin',
    ...before('test -x /bin/wslpath; then', 'test -n "$OTP_CROSS_MINGW" || '),
  })),
  {
    file: `${emulator}/beam/erl_drv_nif.h`,
    reason: 'the NIF API is function pointers on Windows, which cannot have malloc attributes',
    find: '#ifdef __has_attribute',
    replace: '#if defined(__has_attribute) && !defined(__MINGW32__)',
  },
  {
    file: `${emulator}/beam/erl_init.c`,
    reason: 'the UCRT has no _set_output_format',
    fault: '_set_output_format',
    ...after('defined(_TWO_DIGIT_EXPONENT)', ' && !defined(__MINGW32__)'),
  },
  {
    file: `${emulator}/beam/jit/x86/process_main.cpp`,
    reason: "GCC's atomics name their field as on Unix",
    fault: 'state.value',
    find: '#ifdef WIN32\n        a.mov(ARG1d',
    replace: '#ifdef _MSC_VER\n        a.mov(ARG1d',
  },
  ...['beam_asm_global', 'instr_bs'].map((name) => ({
    file: `${emulator}/beam/jit/x86/${name}.cpp`,
    reason: "GCC's atomics name their only field as on Unix",
    fault: 'state.value',
    find: 'offsetof(Process, state.value)',
    replace: 'offsetof(Process, state /* its only field */)',
    everywhere: true,
  })),
  {
    file: `${emulator}/sys/win32/sys.c`,
    reason: 'a struct is used in prototypes before it is declared',
    fault: 'struct async_io',
    ...after('typedef struct driver_data DriverData;', '\nstruct async_io;'),
  },
  {
    file: `${emulator}/sys/win32/sys.c`,
    reason: 'GCC does not assign to a cast',
    find: '((LPVOID) ((dp)->ov.Internal))',
    replace: '(*(LPVOID *) &(dp)->ov.Internal)',
  },
  {
    file: `${emulator}/sys/win32/sys.c`,
    reason: 'GCC has no __try, so the system is asked whether memory is readable',
    fault: '__try',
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
    reason: 'GCC has no __try, so crash dumps use their fallback',
    fault: '__try',
    find: '#define ERTS_HAVE_TRY_CATCH 1',
    replace: '#ifndef __MINGW32__\n#  define ERTS_HAVE_TRY_CATCH 1\n#endif',
  },
  {
    file: `${emulator}/sys/win32/sys_float.c`,
    reason: 'pointers of two types are subtracted',
    find: 's-buffer;',
    replace: '(char *) s - buffer;',
  },
  {
    file: `${emulator}/sys/win32/sys_time.c`,
    reason: "GCC ignores MSVC's request to align the clock's data to a cache line",
    fault: '__declspec(align(',
    ...before('__declspec(align(ASSUMED_CACHE_LINE_SIZE)) struct', forMingw('#define align(size) aligned(size)')),
  },
  {
    file: `${emulator}/sys/win32/dosmap.c`,
    reason: 'the UCRT does not export _dosmaperr',
    ...after('&& defined(_DLL)', ' || defined(__MINGW32__)'),
  },
  {
    file: `${emulator}/nifs/win32/win_prim_file.c`,
    reason: 'two functions are called with no prototype',
    fault: '_set_thread_local_invalid_parameter_handler',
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
    reason: "MinGW's headers lack three interface types, and a function is called with no prototype",
    fault: 'IF_TYPE_WWANPP',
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
  {
    file: `${emulator}/nifs/common/prim_net_nif.c`,
    reason: 'the function that reads the sort option is called with no prototype',
    fault: 'enet_get_ip_address_table_args_sort',
    ...before(
      '#include "socket_util.h"',
      forMingw('static BOOLEAN_T enet_get_ip_address_table_args_sort(ErlNifEnv *, const ERL_NIF_TERM);'),
    ),
  },
  {
    file: `${emulator}/nifs/common/prim_socket_nif.c`,
    reason: 'MinGW declares control messages in mswsock.h',
    fault: 'WSA_CMSG_',
    ...after('#include <Ws2tcpip.h>\n', forMingw('#include <mswsock.h>')),
  },
  {
    file: `${emulator}/drivers/common/inet_drv.c`,
    reason: `WSASend ${setsHalf}`,
    fault: 'WSASend(',
    find: '(size),(np),',
    replace: '(size),(*(np) = 0, (np)),',
  },
  {
    file: `${emulator}/nifs/common/prim_tty_nif.c`,
    reason: `WriteFile ${setsHalf}`,
    find: 'ssize_t written;',
    replace: 'ssize_t written = 0;',
  },
  {
    file: `${emulator}/nifs/common/prim_tty_nif.c`,
    reason: `ReadConsoleInputW ${setsHalf}`,
    find: 'ssize_t inputs_read,',
    replace: 'ssize_t inputs_read = 0,',
  },
  ...['erl_map.h', 'erl_alloc_util.c'].map((name) => ({
    file: `${emulator}/beam/${name}`,
    reason: 'the leading zeros of 64 bits are counted in a long, which has 32 on Windows',
    find: '__builtin_clzl(',
    replace: '__builtin_clzll(',
  })),
  {
    file: `${emulator}/zstd/common/portability_macros.h`,
    reason: 'with GCC zstd calls its assembly code, which the makefile leaves out on Windows',
    ...after('!defined(ZSTD_DISABLE_ASM)', ' && !defined(__MINGW32__)'),
  },
  ...missingHeaders.map(([file, call, anchor, ...headers]) => ({
    file,
    reason: `it relies on MSVC's headers to include ${headers.join(' and ')}`,
    fault: call,
    ...before(`#include "${anchor}"`, forMingw(...headers.map((header) => `#include <${header}>`))),
  })),
  {
    file: 'erts/etc/win32/win_erlexec.c',
    reason: 'two static functions have names that sys.h declares',
    ...before(
      'static char* last_error(void);',
      '#define last_error erlexec_last_error\n#define win32_errorstr erlexec_errorstr\n',
    ),
  },
  {
    file: 'erts/etc/win32/start_erl.c',
    reason: 'with -noconfig, a long install folder cuts the command line short',
    find: 'wcslen(BootFlags) + 64;',
    replace: 'wcslen(BootFlags) + wcslen(VsnDir) + 64;',
  },
  {
    file: 'lib/common_test/priv/Makefile.in',
    reason: "Debian's source lacks the jQuery files that a Windows release copies",
    ...before('JS = jquery-latest.js', 'override JS = $(wildcard jquery*.js)\n'),
    everywhere: true,
  },
  {
    file: 'lib/os_mon/c_src/Makefile.in',
    reason: 'its programs link an object of the emulator, which is built at the same time',
    find: 'ENTRY_OBJ=$(ERL_TOP)/erts/obj/$(TARGET)/port_entry.o',
    replace: 'ENTRY_OBJ=$(ERL_TOP)/erts/$(if $(OTP_CROSS_MINGW),etc/win32/port_entry.c,obj/$(TARGET)/port_entry.o)',
  },
];

/** What OTP's source needs for MinGW. None may harm a build with another compiler. */
export const mingwPatches: PatchWorkaround[] = patches.map((patch) => ({ ...patch, kind: 'patch', only: 'mingw' }));
