#!/bin/sh
# @DRIVER@ for @TRIPLET@, with the libraries beside this folder.
root=${0%/*/*}
linking=@LINKING@
for word; do
  case $word in
    -shared | -r) linking=library && break ;;
    -static | --static | -static-pie) linking=static ;;
  esac
done
case $linking in
  static) set -- "$@" -static -Wl,--no-export-dynamic ;;
  dynamic) set -- @LOADER@ "$@" ;;
esac
exec @DRIVER@ --target=@TRIPLET@ --sysroot="$root" --gcc-toolchain="$root/usr" -Qunused-arguments -fuse-ld=lld \
  --rtlib=libgcc -static-libgcc -ffile-prefix-map="$root"=/toolchain @FLAGS@ "$@"
