#!/bin/sh
# Starts erl_call with no cookie on its command line.
case $0 in */*) bin=${0%/*} ;; *) bin=. ;; esac
. "$bin/common.sh"

previous=''
for word; do
  shift
  case $previous:$word in
    -c:*) cookie=$word ;;
    *:-c) ;;
    # This machine's name may have another address than the one that such a node listens on.
    -sname:*) if [ -n "${RELEASE_LOOPBACK-}" ]; then set -- "$@" "${word%@*}@localhost"; else set -- "$@" "$word"; fi ;;
    *) set -- "$@" "$word" ;;
  esac
  previous=$word
done
[ -z "$cookie" ] || { find_cookie_home && export HOME="$home"; }
exec "$bin/erl_call.bin" "$@"
