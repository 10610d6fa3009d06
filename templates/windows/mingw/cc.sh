#!/bin/sh
# OTP's makefiles take this for the MSVC wrapper of the same name. It starts no process but the compiler.
here=${0%/*}
. "$here/settings.sh"
compiler=$mingw_cc
linking=yes
# MSVC and GCC 12 only warn of these, where GCC 14 stops. They are for C alone, and GCC 12 has no -fpermissive for C.
lenient='-Wno-error=incompatible-pointer-types -Wno-error=int-conversion
  -Wno-error=implicit-int -Wno-error=implicit-function-declaration'
for arg do
  shift
  case $arg in
    -c | -E | -S | -M | -MM | -fsyntax-only | --version | -v | -V | -dump* | -print-*) linking=no ;;
    *.cpp | *.cc | *.hpp) compiler=$mingw_cxx lenient= ;;
    # MSVC's choice of runtime and language, which GCC would take for requests for dependencies.
    -M[DTL] | -M[DTL]d | -EH* | -TP) continue ;;
    # With GCC, ERTS_MIXED_VC turns inlining off; and ethread's headers do not pass -Werror=undef.
    -DERTS_MIXED_VC | -Werror=undef | -Wall) continue ;;
    # The emulator's makefile turns -O2 into -O3, expecting a wrapper that has only one level.
    -O3) arg=-O2 ;;
  esac
  set -- "$@" "$arg"
done

# -fcommon: each static NIF defines the table of callbacks. The sources rely on MSVC's aliasing and overflow.
# ETHR_GCC_*: configure looks for double-word atomics with GCC only when the threads are POSIX ones.
# _WSACMSGHDR: the socket NIFs use the name that Microsoft's headers give that struct.
set -- $lenient -fcommon -fno-strict-aliasing -fwrapv \
  -D__WIN32__ -DWIN32 -DWINDOWS -DNT -D_CRT_SECURE_NO_DEPRECATE \
  -D_UCRT -D__MSVCRT_VERSION__=0xE00 -D__USE_MINGW_ANSI_STDIO=0 \
  -DETHR_GCC_HAVE_DW_CMPXCHG_ASM_SUPPORT -D_WSACMSGHDR=cmsghdr -I"$here/include" "$@"
[ $linking = no ] || exec "$here/ld.sh" "$@"
exec ${OTP_CROSS_CC_LAUNCHER:+"$OTP_CROSS_CC_LAUNCHER"} $compiler "$@"
