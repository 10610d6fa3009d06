#!/bin/sh
# Starts erlexec with no cookie on its command line, and keeps a local node and its epmd on loopback.
bin=${BINDIR:?} listed=''
. "$bin/common.sh"

kept='' count=0 has_args_file=''
keep() {
  for word; do
    count=$((count + 1))
    eval "word$count=\$word"
    kept="$kept \"\$word$count\""
  done
}

while [ $# -gt 0 ] && [ "$1" != -extra ]; do
  note_flag "$1" "${2-}" "${3-}"
  if [ "$1" = -setcookie ] && [ $# -gt 1 ] && { [ "$2" = "$cookie" ] || [ "$2" = "${RELEASE_COOKIE_ALIAS-}" ]; }; then
    shift
  elif [ "$1" = -args_file ] && [ $# -gt 1 ]; then
    shift
    has_args_file=yes file=$1 text="-args_file $(quote_flags "$1")"
    note_flags "$text"
    if [ "${listed#*-setcookie}" != "$listed" ]; then
      find_private
      file=$private/args-$(printf %s "$1" | tr -c A-Za-z0-9 - | tail -c 200)
      write_private "$file" list_flags "$text" '^-setcookie$'
    fi
    keep -args_file "$file"
  else
    keep "$1"
  fi
  shift
done

for variable in ERL_AFLAGS ERL_FLAGS ERL_ZFLAGS; do
  eval "text=\${$variable-}"
  note_flags "$text"
  case $text in *-setcookie*) export "$variable=$(list_flags "$text" '^-setcookie$')" ;; esac
done

added=$kept kept=''
if [ -n "$has_args_file" ]; then
  # relx's script has changed to the release's folder, which the node may not be able to write in.
  [ -z "${RELEASE_NODE_DIR-}" ] || cd "$RELEASE_NODE_DIR" || exit
  unset RELEASE_NODE_DIR RELEASE_CONTROL_ARGS
elif [ -n "$node" ] && [ -n "${RELEASE_CONTROL_ARGS-}" ]; then
  note_flags "-args_file $(quote_flags "$RELEASE_CONTROL_ARGS")"
  keep -args_file "$RELEASE_CONTROL_ARGS"
  [ -n "$listens" ] || keep -dist_listen false
fi

if is_local; then
  export ERL_EPMD_ADDRESS="${ERL_EPMD_ADDRESS:-127.0.0.1}"
  case $protocol:$node in
    inet6*) address=0,0,0,0,0,0,0,1 ;;
    *@127.*) address=$(echo "${node#*@}" | tr . ,) ;;
    *) address=127,0,0,1 ;;
  esac
  [ -n "$interface" ] || grep -qs '^[^%]*inet_dist_use_interface' "${config%.config}.config" ||
    keep -kernel inet_dist_use_interface "{$address}"
fi

# Erlang's own library wants a home even where the cookie is elsewhere.
export HOME="${HOME:-/}"
cookie=${cookie:-${RELEASE_COOKIE_ALIAS-}}
if [ -n "$cookie" ]; then
  find_cookie_home
  [ "$home" = "$HOME" ] || keep -env HOME "$HOME"
  HOME=$home
  if [ -n "$has_args_file" ] && [ "${RELEASE_COOKIE-}" = "${RELEASE_COOKIE_ALIAS-none}" ]; then
    if [ -n "$cookie" ]; then RELEASE_COOKIE=$cookie; else unset RELEASE_COOKIE; fi
  fi
fi

eval "exec \"\$bin/erlexec.bin\" $kept ${kept:+--} $added \"\$@\""
