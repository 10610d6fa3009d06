import { anyOf, type Rule, undefinedSymbol } from './rule.js';

const notPic: RegExp = anyOf(
  /can ?not be used when making a (?:shared|PIE) object|relocation not permitted in shared object/,
  /recompile (?:object files )?with -fPIC|cannot be used with -shared/,
);

/** What keeps code out of a NIF. Configure meets these too, and then says only that it found no OpenSSL. */
export const nifRules: Rule[] = [
  {
    pattern: anyOf(notPic, undefinedSymbol(/__(?:fini|init|preinit)_array_\w+/)),
    near: /\blibc\.a\b|crtbeginT\.o/,
    example: 'crtbeginT.o: relocation R_X86_64_32 can not be used when making a shared object',
    cause: 'a NIF was linked with -static, which a shared object cannot be',
    fix: 'remove -static from LDFLAGS; or put the NIFs into the emulator with --enable-static-nifs, and set DED_LD to the compiler and DED_LDFLAGS=-shared',
  },
  {
    pattern: notPic,
    near: /libcrypto\.a/,
    example: 'libcrypto.a(mem.o): relocation R_X86_64_PC32 can not be used when making a shared object',
    cause: "libcrypto.a was built without -fPIC, so it cannot go into crypto's NIF",
    fix: "rebuild OpenSSL with -fPIC, use a libcrypto.so, or link the NIF statically with --enable-static-nifs, as OTP's iOS confs do",
  },
  {
    pattern: notPic,
    example: "relocation R_AARCH64_ADR_PREL_PG_HI21 cannot be used against symbol 'v'; recompile with -fPIC",
    cause: 'code that was compiled without -fPIC is linked into a shared object or a position-independent program',
    fix: "rebuild the library that is named above with -fPIC, and remove -fno-pic from the conf's flags",
  },
];

/** The linker's inputs and options. */
export const linkerRules: Rule[] = [
  {
    pattern:
      /(?:location|search path) \W([^\s"']+)\W is unsafe for cross-compilation|path used in cross-compilation: \W([^\s']+)/,
    near: /(?:error|ERROR): (?:include location|unsafe)|wrong format|incompatible|not recognized|ld returned/,
    example: 'error: include location "/usr/include" is unsafe for cross-compilation',
    cause: 'a flag leads the cross compiler to $1, a folder of the build machine',
    fix: "remove that -I or -L: look in CPPFLAGS, CFLAGS, LDFLAGS, --with-ssl, --with-odbc and pkg-config's path, and set erl_xcomp_sysroot to the target's root",
  },
  {
    pattern: anyOf(
      /file in wrong format|[Rr]elocations in generic ELF|is incompatible with (?:\S+ output|\S+$)/,
      /unsupported ELF machine number|incompatible target$|compiled for a \w+ endian system/,
    ),
    example: 'error adding symbols: file in wrong format',
    cause: 'the linker was given code for another CPU',
    fix: "check that CC, CXX, LD and DED_LD are the target's, and that no -L or --with-ssl leads to the build machine's libraries",
  },
  {
    pattern: /skipping incompatible (\S+)/,
    near: /cannot find/,
    example: 'skipping incompatible /usr/lib/libz.so when searching for -lz\ncannot find -lz',
    cause: 'the linker found only $1, which is for another CPU',
    fix: "install the target's build of it, and check that no -L or --with-ssl leads to the build machine's libraries",
  },
  {
    pattern:
      /\bld[\w.-]*: (?:fatal )?(?:error: )?(?:unknown (?:options?:|argument) '?(-f(?:stack|cf)-[\w=-]+)|(-f)(?:\/--auxiliary)? may not be used)/,
    example: 'ld: unknown options: -fstack-protector-strong',
    cause: "a bare linker was given $1, one of the compiler's hardening flags that OTP 28 and later add",
    fix: 'configure with --disable-security-hardening-flags, or set DED_LD to the compiler',
  },
  {
    pattern:
      /\bld[\w.-]*: (?:error: )?(?:(?:unrecognized option|unknown argument|unknown options?:) '?(-Wl,[^'\s]+)|(-Wl,\S+): unknown option)/,
    example: "ld: unrecognized option '-Wl,-z,relro'",
    cause: 'a bare linker was given the compiler option $1',
    fix: 'set LD and DED_LD to the compiler; on OTP 28 and later, --disable-security-hardening-flags helps too',
  },
  {
    pattern:
      /\bld[\w.-]*: (?:error: )?(?:(?:unrecognized option|unknown argument|unknown options?:) '?(-[^'\s]+)|(-\S+): unknown option)/,
    example: "ld.lld: error: unknown argument '--no-keep-files'",
    cause: 'the linker does not know $1',
    fix: 'remove it from LDFLAGS or DED_LDFLAGS, or choose the linker that it is meant for',
  },
  {
    pattern: /(?:cannot find|unable to find library|library not found for|cannot open) (-l[\w+.:-]*\w|[Sr]?crt\w+\.o)/,
    example: 'cannot find -lz',
    cause: 'the linker cannot find $1 for the target',
    fix: "install the target's build of it, and name its folder with -L or --sysroot in LDFLAGS",
  },
  {
    pattern: undefinedSymbol(/__atomic_\w+/),
    example: "undefined reference to '__atomic_compare_exchange_16'",
    cause: '$1 is in libatomic, which was not linked',
    fix: 'add -latomic to LIBS',
  },
  {
    pattern: undefinedSymbol(/ei_\w+/),
    example: "undefined reference to 'ei_x_new_with_version'",
    cause: "$1 is in OTP's libei.a, which another libei, such as Wayland's, shadows",
    fix: 'use OTP 27 or later, configure with --without-odbc, or take that libei.so out of the sysroot',
  },
  {
    pattern: undefinedSymbol(/(?:enif|driver|erl_drv)_\w+/),
    example: "undefined reference to 'enif_make_atom'",
    cause: 'a NIF was linked as if it had to have $1, which the emulator gives it when it is loaded',
    fix: 'put -shared in DED_LDFLAGS, and keep --no-undefined and -z defs out of it and of LDFLAGS',
  },
  {
    pattern: /(?:multiple definition of|error: duplicate symbol:) \W?([\w.$]+)/,
    example: "multiple definition of 'erts_literal_area'",
    cause: '$1 is defined twice; OTP 22 and older do that, and GCC 10 and clang 11 no longer merge the two',
    fix: 'add -fcommon to CFLAGS; with a newer OTP, look for a library in LIBS that the emulator already holds',
  },
  {
    pattern: undefinedSymbol(/[\w.$:@]+/),
    example: "undefined reference to 'clock_gettime'",
    cause: 'no library in the link defines $1',
    fix: "add the target's library that has it to LIBS, and check that the headers and the libraries come from one sysroot",
  },
];
