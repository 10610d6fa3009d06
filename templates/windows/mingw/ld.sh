#!/bin/sh
# Links with GCC, given the arguments that OTP's makefiles mean for link.exe.
here=${0%/*}
. "$here/settings.sh"
output=
previous=
dll=no
symbols=
exports=
for arg do
  shift
  [ "$previous" != -o ] || output=$arg
  previous=$arg
  case $arg in
    -dll | -DLL) dll=yes arg=-shared ;;
    -def:*) exports=${arg#-def:}; continue ;;
    -implib:*) arg=-Wl,--out-implib,${arg#-implib:} ;;
    -entry:*) arg=-Wl,-e,${arg#-entry:} ;;
    # A choice of runtime, or a library that is always linked.
    -M[DTL] | -M[DTL]d | -lMSVCRT* | -lmsvcrt* | -lLIBCMT* | -lsocket | -lCRYPT32 | -lWS2_32) continue ;;
    */*.lib) ;;
    *.lib) arg=-l${arg%.lib} ;;
    *.o) [ $dll = yes ] || symbols=$symbols$("$mingw_nm" -g --defined-only "$arg") ;;
  esac
  set -- "$@" "$arg"
done

# OTP starts comments in a list of exports with an apostrophe, at which GNU ld stops.
if [ -n "$exports" ]; then
  trap 'rm -f -- "$output.def"' EXIT
  sed "/^'/d" "$exports" >"$output.def" || exit
  set -- "$output.def" "$@"
fi

if [ $dll = no ]; then
  set -- "$@" "$here/manifest.o"
  # link.exe chooses the entry point by the main function that it finds.
  case $symbols in
    *' T wWinMain'*) set -- "$@" -municode -mwindows ;;
    *' T wmain'*) set -- "$@" -municode ;;
  esac
fi

# The libraries are named one by one, so that the UCRT replaces msvcrt.dll and nothing of MinGW's is a DLL.
$mingw_cc "$@" -nodefaultlibs -Wl,--no-insert-timestamp -Wl,--start-group \
  -l:libstdc++.a -l:libwinpthread.a -lmingw32 -lgcc -lgcc_eh -lmingwex -lucrt \
  -lkernel32 -ladvapi32 -lgdi32 -luser32 -lcomctl32 -lcomdlg32 -lshell32 \
  -lws2_32 -liphlpapi -lole32 -luuid -lcrypt32 -lbcrypt -Wl,--end-group || exit

# The makefiles copy the debug database that link.exe would have made.
case $output in
  *.exe | *.dll) : >"${output%.*}.pdb" ;;
esac
