import { anyOf, missingHeader, type Rule, undeclaredFunction } from './rule.js';

/** Where a release of OTP does not fit the compiler or a library. */
export const sourceRules: Rule[] = [
  {
    pattern: anyOf(
      /error: (?:two or more data types in declaration|cannot combine with previous \S+ declaration)/,
      /error: (?:both .{1,30}[Bb]ool\W+ in declaration|\W+(?:\w+ )?bool\W+ (?:is invalid|cannot be signed))/,
      /error: (?:\W+bool\W+ cannot be (?:defined|used)|expected .{0,40}before \W+bool\b)/,
    ),
    near: /\bbool\b/,
    example: "error: 'bool' cannot be defined via 'typedef'",
    cause: 'the compiler takes the source as C23, as GCC 15 does by default, and this OTP release uses bool as a name',
    fix: 'add -std=gnu17 to CFLAGS',
  },
  {
    pattern: /error: .*_TIME_BITS=64 is allowed only with/,
    example: 'error: "_TIME_BITS=64 is allowed only with _FILE_OFFSET_BITS=64"',
    cause: '_TIME_BITS=64 is set without _FILE_OFFSET_BITS=64, which sys_time.c of OTP 26 and older undefines',
    fix: 'use OTP 27 or later with both; or remove -D_TIME_BITS=64, and add -U_TIME_BITS to CFLAGS if the compiler sets it',
  },
  {
    pattern: /error: .*(?:incomplete (?:definition of )?type|storage size of)/,
    near: /\b(?:EVP_(?:MD|CIPHER)_CTX|HMAC_CTX|(?:evp_\w+|hmac_ctx|rsa|dsa|dh)_st|RSA|DSA|DH)\b/,
    example: "error: field has incomplete type 'EVP_MD_CTX'",
    cause:
      "the target's LibreSSL (3.5 or later) or OpenSSL (1.1 or later) hides structures that this OTP release's crypto looks into",
    fix: 'use OTP 24.3 or later, which takes both; or give --with-ssl an older library',
  },
  {
    pattern: undeclaredFunction(/gethostbyaddr_r|getifaddrs|freeifaddrs|openpty|if_(?:free)?nameindex/),
    example: "error: implicit declaration of function 'gethostbyaddr_r'",
    cause: "the target's C library does not declare $1; on Android, the API level is too low for it",
    fix: "raise the API level to 24 or more, in the compiler's name (NDK_ABI_PLAT=android24) or its --target",
  },
];

/** What any compiler says of its flags, its headers and its assembler. */
export const compilerRules: Rule[] = [
  {
    pattern: /No rule to make target \W([^\s']+\.h)\W, needed by \W([^\s']+)\W/,
    near: /No rule to make target \W[^/]/,
    example: "No rule to make target 'sys/epoll.h', needed by 'obj/arm-linux/erl_poll.o'",
    cause: "$2 needs the header $1, which the target's compiler does not have",
    fix: "add it to the target's sysroot, or turn off the feature that needs it; if the toolchain or the sysroot has changed, run configure again",
  },
  {
    pattern: /No rule to make target \W(\/\S+\.h)\W/,
    example: "No rule to make target '/usr/include/stdio.h'",
    cause: 'a list of dependencies names $1, which is not there',
    fix: 'the toolchain or the sysroot has changed since it was made: restore it, or run configure again',
  },
  {
    pattern: anyOf(
      /error: unrecognized (?:command.line option|argument in option) \W{1,3}(-[\w=+,.-]+)/,
      /(?:clang|cc|\+\+)[\d.-]*: error: (?:unknown argument:?|unsupported option|the clang compiler does not support) '(-[^']+)/,
      /error: (?:unknown target CPU|unknown value|bad value) [('](\S+?)[')]|error: unsupported argument '([^']+)/,
    ),
    example: "error: unrecognized command-line option '-m64'",
    cause: 'the compiler does not know $1',
    fix: "remove it from the conf's flags, or check that the compiler is the target's",
  },
  {
    pattern: /error: invalid linker name in argument \W-fuse-ld=([^']+)|collect2: fatal error: cannot find \W(\w+)/,
    example: "clang: error: invalid linker name in argument '-fuse-ld=lld'",
    cause: 'the compiler cannot find its linker, $1',
    fix: 'install it, or mend -fuse-ld',
  },
  {
    pattern: /\bas: unrecognized option|ld(?:\.\w+)?: unrecognised emulation mode/,
    example: 'ld: unrecognised emulation mode: aarch64linux',
    cause: "the compiler ran the build machine's assembler or linker",
    fix: "install the target's binutils; or give clang -fuse-ld=lld, and no -fno-integrated-as",
  },
  {
    pattern: missingHeader(/[\w./+-]+/),
    example: 'fatal error: zlib.h: No such file or directory',
    cause: 'the compiler cannot find $1',
    fix: "install the target's headers, and name their folder with -I or --sysroot in CPPFLAGS",
  },
  {
    pattern: /(?:asmjit|beam\/jit)\/\S{1,200} (?:fatal )?error:/,
    example: 'beam/jit/beam_jit_main.cpp:1:1: error: ...',
    cause: "the JIT does not compile, most often because the C++ compiler is the build machine's",
    fix: 'set CC and CXX to compilers for the target, or configure with --disable-jit',
  },
  {
    pattern: undeclaredFunction(/\w+/),
    example: "error: implicit declaration of function 'pipe2'",
    cause: "the target's headers do not declare $1",
    fix: "check that the sysroot and CPPFLAGS are the target's; if its C library lacks the function, use a newer one, or tell configure with ac_cv_func_$1=no",
  },
];
