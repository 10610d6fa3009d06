# How the start script prepares the environment, the configuration and the cookie. It has set $release, $tool and $role.

# Exports a file's NAME=VALUE lines, except for variables that the caller has set.
taken=' ' return=$(printf '\r') byte_order_mark=$(printf '\357\273\277')
take_variables() {
  [ -r "$1" ] || return 0
  while read -r line || [ -n "$line" ]; do
    line=${line%"$return"}
    line=${line#"$byte_order_mark"}
    line=${line#export }
    variable=${line%%=*} value=${line#*=}
    case $variable in '' | [0-9]* | *[!A-Za-z0-9_]* | "$line") continue ;; esac
    case $taken in *" $variable "*) ;; *) eval "[ -z \"\${$variable+set}\" ]" || continue ;; esac
    case $value in
      \"*\") value=$(printf '%s\n' "$value" | sed 's/^"//; s/"$//; s/\\\(["$`\\]\)/\1/g') ;;
      \'*\') value=${value#?} value=${value%?} ;;
    esac
    export "$variable=$value"
    taken="$taken$variable "
  done <"$1"
}

# Runs the project's command before a node starts. That command may start a node of its own.
pre_start=@PRE_START@
run_pre_start() {
  [ -n "$pre_start" ] && [ "${RELEASE_PRE_START-}" != false ] || return 0
  (cd "${RELEASE_WORKING_DIR:-.}" && unset NOTIFY_SOCKET RELEASE_READY &&
    RELEASE_PRE_START=false LANG=${LANG:-C.UTF-8} PATH="$RELEASE_ROOT/bin:$PATH" /bin/sh -ec -- "$pre_start") </dev/null ||
    { echo "@NAME@: preStart failed with status $?, so the node was not started" >&2 && exit 1; }
  echo '@NAME@: preStart has run' >&2
}

# Prints a file with each ${NAME} and ${NAME:-DEFAULT} replaced from the environment. A default may hold braces.
substitute() {
  awk '{
    while (match($0, /[$][{][A-Za-z_][A-Za-z0-9_]*(:-[^}]*)?[}]/)) {
      printf "%s", substr($0, 1, RSTART - 1)
      $0 = substr($0, RSTART + 2); end = RLENGTH - 2; depth = 1
      for (at = 1; depth > 0 && at <= length($0); at++) depth += (substr($0, at, 1) == "{") - (substr($0, at, 1) == "}")
      if (depth == 0) end = at - 1
      name = substr($0, 1, end - 1); fallback = ""; $0 = substr($0, end + 1)
      if (at = index(name, ":-")) { fallback = substr(name, at + 2); name = substr(name, 1, at - 1) }
      if (ENVIRON[name] != "") printf "%s", ENVIRON[name]; else $0 = fallback $0
    }
    print
  }' <"$1"
}

# Sets $work to a private folder. Each node has its own, since it reads its files again when it restarts.
find_work() {
  find_private
  work=$private/$role${RELEASE_NODE:+-$RELEASE_NODE}
  own_folder "$work/releases/$RELEASE_VSN" || fail "cannot write in $work"
}

# Sets $original to the configuration file $1 that is in force, or to $2, and $found to that with its variables filled in.
locate() {
  # Called by heart or by the node, this inherits the names of the files that it made before.
  case $2 in */@NAME@-private-*) set -- "$1" '' ;; esac
  for original in "$2" "${RELEASE_CONFIG_DIR:+$RELEASE_CONFIG_DIR/$1}" "$RELEASE_ROOT/etc/$1" "/etc/@NAME@/$1" \
    "$RELEASE_ROOT/$1" "$release/$1" ''; do
    [ -z "$original" ] || { [ ! -f "$original" ] && [ ! -f "$original.src" ]; } || break
  done
  [ -n "$original" ] || fail "$release/$1 is missing"
  [ -f "$original" ] || original=$original.src
  [ -r "$original" ] || fail "cannot read $original; use the service's account"
  case $original in /*) ;; *) original=$PWD/$original ;; esac
  found=$original
  [ "${original%.src}" != "$original" ] || [ -n "${RELEASE_REPLACES_VARS-}" ] || return 0
  find_work
  found=$work/releases/$RELEASE_VSN/$1
  write_private "$found" substitute "$original"
}

# A sys.config includes files by their paths from its own folder, so one that lies elsewhere gets the release's beside it.
locate_config() {
  locate sys.config "${RELX_CONFIG_PATH:-${RELEASE_SYS_CONFIG:+$RELEASE_SYS_CONFIG.config}}"
  if [ "$found" != "$release/sys.config" ] && grep -q '"' "$found"; then
    find_work
    beside=$work/releases/$RELEASE_VSN
    if [ "$(readlink "$work/.made-for")" != "$original $RELEASE_ROOT" ]; then
      for entry in "$work"/* "$beside"/*; do [ ! -L "$entry" ] || rm -f "$entry"; done
      ln -sfn "$original $RELEASE_ROOT" "$work/.made-for"
    fi
    [ "$found" = "$beside/sys.config" ] || { ln -s "$found" "$beside/.new$$" && mv -f "$beside/.new$$" "$beside/sys.config"; }
    found=$beside/sys.config
    link_entries "${original%/*}" "$beside"
    link_entries "$release" "$beside"
    link_entries "$RELEASE_ROOT" "$work"
    # relx would fill these in again.
    rm -f "$found.src" "$found.orig"
  fi
  # Elixir rewrites this file for a release that restarts after runtime.exs. mix's script makes its own copy.
  if [ "$tool" = none ] && grep -q '^%.*RUNTIME_CONFIG=true' "$found"; then
    find_work
    write_private "$work/runtime.config" cat "$found"
    found=$work/runtime.config
  fi
  sys_config=$found
  export RELEASE_SYS_CONFIG="${found%.config}"
}

# Sets $flags to the text of the node's flags, and takes note of those and of the words given.
locate_flags() {
  locate vm.args "${VMARGS_PATH:-${RELEASE_VM_ARGS-}}"
  flags=$(quote_flags -args_file "$found")
  for text in "${ERL_AFLAGS-}" "${ERL_FLAGS-}" "${ERL_ZFLAGS-}" "$(quote_flags "$@")"; do note_flags "$text"; done
  named_outside=$node
  note_flags "$flags"
  # It holds the name that nobody chose, which mix's script also exports as RELEASE_NODE.
  [ "${RELEASE_NODE-}" != "${RELEASE_LOOPBACK-}" ] || unset RELEASE_NODE
  unset RELEASE_LOOPBACK
  if [ -z "$node" ] && [ "${RELEASE_DISTRIBUTION-}" != none ]; then
    node=${RELEASE_NODE:-@MIX_NODE@} naming=${RELEASE_DISTRIBUTION:-sname}
    [ -z "$node" ] || flags="$(quote_flags "-$naming" "$node") $flags"
    [ -n "${RELEASE_NODE-}" ] || [ "$naming" != sname ] || export RELEASE_LOOPBACK="$node"
  elif [ "$naming $node" = 'sname @RELX_NODE@' ]; then
    export RELEASE_LOOPBACK="$node"
  fi
}

random_word() {
  head -c 1024 /dev/urandom | LC_ALL=C tr -dc A-Za-z0-9 | head -c 40
}

# The tools' scripts put their cookie on command lines, so they get an alias that our erlexec and erl_call know.
prepare_cookie() {
  [ "${RELEASE_COOKIE-}" != "${RELEASE_COOKIE_ALIAS-}" ] || RELEASE_COOKIE=${RELEASE_COOKIE_VALUE-}
  [ "${RELX_COOKIE-}" != "${RELEASE_COOKIE_ALIAS-}" ] || RELX_COOKIE=''
  export RELEASE_COOKIE_VALUE="${RELEASE_COOKIE:-${RELX_COOKIE:-$cookie}}"
  RELEASE_COOKIE_ALIAS=alias$(random_word)
  export RELEASE_COOKIE_ALIAS RELEASE_COOKIE="$RELEASE_COOKIE_ALIAS" RELX_COOKIE="$RELEASE_COOKIE_ALIAS"
  file=${HOME-}/.erlang.cookie
  [ -n "$node" ] && [ "$role" != clean ] && [ -z "$RELEASE_COOKIE_VALUE" ] && [ ! -e "$file" ] || return 0
  [ ! -e "${XDG_CONFIG_HOME:-${HOME-}/.config}/erlang/.erlang.cookie" ] || return 0
  # Erlang would make one itself, but from a seed that can be guessed.
  secret=$(random_word) && [ ${#secret} = 40 ] || fail 'cannot read /dev/urandom; set RELEASE_COOKIE'
  (umask 377 && set -C && echo "$secret" >"$file") 2>/dev/null || [ -e "$file" ] ||
    fail "cannot write $file; set HOME to a folder of your own"
}

# Moves home what an earlier node made in the folder that stood in for it.
take_home_back() {
  for entry in "${HOME-}"/.@NAME@-cookies/*/* "${HOME-}"/.@NAME@-cookies/*/.[!.]*; do
    [ ! -e "$entry" ] || [ -L "$entry" ] || [ "${entry##*/}" = .erlang.cookie ] || [ -e "$HOME/${entry##*/}" ] ||
      { mv "$entry" "$HOME/" && ln -s "$HOME/${entry##*/}" "$entry"; }
  done
}

# Makes the release's folder $1 again in the current one, with links to its files.
mirror() {
  for entry in "$PWD/.release$1"/*; do
    path=${entry#"$PWD/.release/"}
    case $path in
      erts-*) ;;
      bin | lib | releases) [ -e "$path" ] || ln -sf "$entry" "$path" ;;
      *) if [ -d "$entry" ] && [ ! -L "$entry" ]; then [ -e "$path" ] || mkdir "$path"; [ ! -d "$path" ] || mirror "/$path"
        elif [ -e "$entry" ] && [ ! -e "$path" ] && [ ! -L "$path" ]; then ln -s "$entry" "$path"; fi ;;
    esac
  done
}

# A relx release finds its files by paths from its own folder, in which a service cannot write.
enter_working_folder() {
  [ "${HOME-}" != @DATA@ ] || : "${RELEASE_WORKING_DIR:=$HOME}"
  case ${RELEASE_WORKING_DIR:=@WORKING_DIR@} in
    '') return 0 ;;
    .) cd "${RELEASE_NODE_DIR:-.}" ;;
    *)
      cd "$RELEASE_WORKING_DIR" || fail 'set RELEASE_WORKING_DIR to a folder that exists'
      export RELEASE_WORKING_DIR="$PWD"
      if @RUNS_IN_RELEASE@ && [ -O . ] && [ -w . ] && [ "$(pwd -P)" != "$RELEASE_ROOT" ]; then
        [ "$(readlink .release)" = "$RELEASE_ROOT" ] || ln -sfn "$RELEASE_ROOT" .release
        mirror ''
      fi
      ;;
  esac
  export RELEASE_NODE_DIR="$PWD"
}

# An epmd that was started for a local node would hide a later one that has a real name.
check_epmd() {
  [ -n "$node" ] && [ -n "$starts_epmd" ] && [ -z "$epmd_address${ERL_DIST_PORT-}" ] || return 0
  socket=":$(printf %04X "$epmd_port") 00000000:0000 0A " ours=$private/local-epmd-$epmd_port
  if ! grep -qs "$socket" /proc/net/tcp; then
    if is_local; then : >"$ours"; else rm -f "$ours"; fi
  elif ! is_local && grep -q " 0100007F$socket" /proc/net/tcp; then
    { [ -e "$ours" ] && [ "$("$bin/epmd" -port "$epmd_port" -kill)" = Killed ] && rm "$ours" && sleep 1; } ||
      echo "@NAME@: other machines cannot find $node, as epmd listens on loopback alone; stop epmd and its nodes, and start again" >&2
  fi
}

# Says in RELEASE_CONTROL_ARGS how a node that only gives a command must connect. $1 matches flags that it has already.
prepare_control() {
  connection='^-(proto_dist|ssl_dist_opt|ssl_dist_optfile|epmd_module|erl_epmd_port|epmd_port|no_epmd|env ERL_(EPMD_PORT|INETRC)|kernel (inetrc|epmd_module|erl_epmd_node_listen_port))( |$)'
  grep -Eq "$connection" "$vm_args" || return 0
  write_private "$work/control.args" printf '%s\n' "$(list_flags "$flags" "$1" | grep -E "$connection|^-p[az] ")"
  export RELEASE_CONTROL_ARGS="$work/control.args" USE_NODETOOL=1
}

# This machine's name may have another address than the one that a node without a chosen name listens on.
resolve_locally() {
  [ -n "${RELEASE_LOOPBACK-}" ] && [ -z "${ERL_INETRC-}" ] || return 0
  host=$(uname -n)
  write_private "$private/inetrc" printf '{host, {127,0,0,1}, ["%s"]}.\n{lookup, [file, native]}.\n' "${host%%.*}"
  export ERL_INETRC="$private/inetrc"
}
