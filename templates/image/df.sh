#!/bin/sh
# os_mon asks with GNU's options -l and -x, which BusyBox's df refuses.
if [ "${1-} ${2-}" = '-lk -x' ]; then
  shift 3
  set -- -k "$@"
fi
exec /bin/busybox df "$@"
