#!/bin/sh
# @DRIVER@ for @TRIPLET@, with the libraries beside this folder.
root=${0%/*/*}
case " $* " in
  # OTP gives the flags of its programs to its libraries too.
  *' -shared '*) for word; do shift && [ "$word" = -static ] || set -- "$@" "$word"; done ;;
  *' -static '* | *' -static-pie '*) set -- "$@" -Wl,--no-export-dynamic ;;
  *) set -- @LOADER@ "$@" ;;
esac
exec @DRIVER@ --target=@TRIPLET@ --sysroot="$root" --gcc-toolchain="$root/usr" -Qunused-arguments -fuse-ld=lld \
  --rtlib=libgcc -static-libgcc -ffile-prefix-map="$root"=/toolchain @FLAGS@ "$@"
