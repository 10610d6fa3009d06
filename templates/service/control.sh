#!/bin/sh
# Starts and inspects @NAME@.
set -e

usage() {
  echo "usage: @CONTROL@ COMMAND
  start [ERL_ARGS...]    run in the foreground until SIGTERM (also: foreground)
  daemon [ERL_ARGS...]   run in the background, and return once the applications have started
  console [ERL_ARGS...]  run with an Erlang shell
  eval EXPRESSION        evaluate in a new node, with the applications loaded but not started
  rpc EXPRESSION         evaluate in the running node
  remote                 open a shell in the running node (also: remote_console)
  ping, pid, status      print pong, its process id, or its applications
  restart                restart its applications, in the same process
  stop                   stop it, and wait until it has ended
  version                print the name and the version"
}

fail() {
  echo "@CONTROL@: $1" >&2
  exit 2
}

self=$0
[ ! -L "$self" ] || self=$(readlink -f -- "$self")
case $self in */*) ;; *) self=./$self ;; esac
RELEASE_ROOT=$(CDPATH='' cd -P -- "${self%/*}/.." && pwd)
export RELEASE_ROOT RELEASE_NAME=@NAME@ RELEASE_VSN=@VERSION@ RELEASE_COMMAND="${1-}"
release=$RELEASE_ROOT/releases/$RELEASE_VSN
erl=$RELEASE_ROOT/@ERTS@/erl
[ ! -f "$release/env.sh" ] || . "$release/env.sh"
export RELEASE_TMP="${RELEASE_TMP:-${HOME-}/.cache/@NAME@}"

# Prints a file with each ${NAME} and ${NAME:-DEFAULT} replaced from the environment.
substitute() {
  awk '{
    while (match($0, /[$][{][A-Za-z_][A-Za-z0-9_]*(:-[^}]*)?[}]/)) {
      name = substr($0, RSTART + 2, RLENGTH - 3); fallback = ""
      if (at = index(name, ":-")) { fallback = substr(name, at + 2); name = substr(name, 1, at - 1) }
      printf "%s%s", substr($0, 1, RSTART - 1), (ENVIRON[name] != "" ? ENVIRON[name] : fallback)
      $0 = substr($0, RSTART + RLENGTH)
    }
    print
  }' <"$1"
}

# Makes $found a private file that holds a command's output.
render() {
  found=$RELEASE_TMP/$1
  shift
  (umask 077 && mkdir -p "$RELEASE_TMP" && "$@" >"$found.$$" && mv -f "$found.$$" "$found") ||
    fail "cannot write in $RELEASE_TMP; set RELEASE_TMP to a folder of your own"
}

# Sets $found to the configuration file that is in force.
locate() {
  for folder in "${RELEASE_CONFIG_DIR-}" "$RELEASE_ROOT/etc" /etc/@NAME@ "$release"; do
    [ -n "$folder" ] || continue
    found=$folder/$1
    [ ! -f "$found" ] || return 0
    [ ! -f "$found.src" ] || { render "$1" substitute "$found.src"; return; }
  done
  fail "$release/$1 is missing"
}

locate_config() {
  locate sys.config
  # A mix release that restarts after runtime.exs rewrites this file.
  while read -r line && [ "${line#%}" != "$line" ]; do
    case $line in *RUNTIME_CONFIG=true*) render "$1.config" cat "$found"; break ;; esac
  done <"$found"
  export RELEASE_SYS_CONFIG="${found%.config}"
}

# Sets $vm_args, and $naming and $node if the node has a name. $named says that vm.args gave it.
locate_node() {
  locate vm.args
  vm_args=$found named='' naming=${RELEASE_DISTRIBUTION:-sname} node=${RELEASE_NODE:-@NODE@}
  [ "$naming" != none ] || node=''
  previous=''
  set -f
  while read -r line || [ -n "$line" ]; do
    for word in ${line%%#*}; do
      word=${word#[\"\']}
      case $previous in -name | -sname) named=yes naming=${previous#-} node=${word%[\"\']} ;; esac
      previous=$word
    done
  done <"$vm_args"
  set +f
  [ -z "${RELEASE_COOKIE-}" ] || export ERL_AFLAGS="-setcookie $RELEASE_COOKIE ${ERL_AFLAGS-}"
}

# Erlang would make a cookie itself, but from a seed that can be guessed.
make_cookie() {
  cookie=${HOME-}/.erlang.cookie
  [ -z "${RELEASE_COOKIE-}" ] && [ ! -e "$cookie" ] || return 0
  [ ! -e "${XDG_CONFIG_HOME:-${HOME-}/.config}/erlang/.erlang.cookie" ] || return 0
  secret=$(head -c 1024 /dev/urandom | LC_ALL=C tr -dc A-Za-z0-9 | head -c 40) && [ ${#secret} = 40 ] || return 0
  (umask 377 && set -C && echo "$secret" >"$cookie") || [ -e "$cookie" ] ||
    fail "cannot write $cookie; set HOME to a folder of your own"
}

# Says in the file $1 where the node will look for epmd. It is left empty if the node starts none.
prepare_epmd() {
  locate_node
  port=${ERL_EPMD_PORT:-4369} address=${ERL_EPMD_ADDRESS-}
  set -f -- "$1" $(sed 's/#.*//' "$vm_args") ${ERL_AFLAGS-} ${ERL_FLAGS-} ${ERL_ZFLAGS-}
  file=$1 starts=yes
  while [ $# -gt 1 ]; do
    case $1:$2 in
      -start_epmd:false) starts='' ;;
      -name:* | -sname:*) [ -n "$node" ] || node=$2 ;;
      -epmd_port:* | ERL_EPMD_PORT:*) port=$2 ;;
      ERL_EPMD_ADDRESS:*) address=$2 ;;
    esac
    shift
  done
  if [ -n "$node" ] && [ -n "$starts" ]; then echo "$port $address"; fi >"$file"
}

# -eval comes after the boot file, but also while a node whose application has failed is going down. This then fails.
started='application:which_applications(infinity)'
# Tells systemd that the node is up.
ready='case gen_udp:open(0, [local]) of {ok, Socket} ->
  Path = case os:getenv("NOTIFY_SOCKET") of [$@ | Name] -> [0 | Name]; Name -> Name end,
  gen_udp:send(Socket, {local, list_to_binary(Path)}, 0, "READY=1"), gen_udp:close(Socket) end'

start_node() {
  locate_config node
  locate_node
  [ -z "$node" ] || make_cookie
  [ -z "$node" ] || [ -n "$named" ] || set -- "-$naming" "$node" "$@"
  [ -z "${NOTIFY_SOCKET-}" ] || set -- -eval "$started, $ready" "$@"
  exec "$erl" -boot "$release/start" -mode "${RELEASE_MODE:-embedded}" -config "$RELEASE_SYS_CONFIG" \
    "$@" -args_file "$vm_args"
}

start_daemon() {
  log=$RELEASE_TMP/daemon.log
  (umask 077 && mkdir -p "$RELEASE_TMP" && : >>"$log") || fail "cannot write in $RELEASE_TMP; set RELEASE_TMP to a folder of your own"
  export RELEASE_READY="$RELEASE_TMP/ready.$$"
  rm -f "$RELEASE_READY"
  (trap '' HUP && start_node -noinput +Bd -eval "$started"', file:write_file(os:getenv("RELEASE_READY"), "")' "$@") </dev/null >>"$log" 2>&1 &
  until [ -e "$RELEASE_READY" ]; do
    kill -0 $! 2>/dev/null || { tail -n 20 "$log" >&2; echo "@CONTROL@: the node did not start; see $log" >&2; exit 1; }
    sleep 1
  done
  rm -f "$RELEASE_READY"
}

# Has control.escript do something in the running node.
ask() {
  connect +B -noshell -run escript start -extra "$release/control.escript" "$@"
}

# An orphan that has ended may stay a zombie, as in a container.
stop_node() {
  pid=$(ask stop) || exit
  while grep -qs '^State:[^Z]*$' "/proc/$pid/status"; do sleep 1; done
}

start_clean() {
  locate_config clean
  exec "$erl" -boot "$release/start_clean" -config "$RELEASE_SYS_CONFIG" +B -noshell "$@"
}

connect() {
  locate_node
  [ -n "$node" ] || fail "the node has no name; add -sname @NAME@ to vm.args and restart it"
  set -- -boot no_dot_erlang -hidden -dist_listen false "$@"
  [ -z "$named" ] || while read -r word value; do
    [ "$word" != -setcookie ] || set -- -setcookie "$value" "$@"
  done <"$vm_args"
  case $node in *@*) host=@${node#*@} ;; *) host='' ;; esac
  export RELEASE_NODE="$node"
  exec "$erl" "-$naming" "control-$$$host" "$@"
}

[ $# = 0 ] || shift
case $RELEASE_COMMAND:$# in
  start:* | foreground:*) start_node -noinput +Bd "$@" ;;
  console:*) start_node "$@" ;;
  main:*) start_clean @MAIN_FLAGS@ -extra "$@" ;;
  eval:1) start_clean -run escript start -extra "$release/control.escript" eval @LANGUAGE@ "$1" ;;
  daemon:*) start_daemon "$@" ;;
  rpc:1) ask rpc @LANGUAGE@ "$1" ;;
  ping:0 | pid:0 | status:0 | restart:0) ask "$RELEASE_COMMAND" ;;
  stop:0) stop_node ;;
  remote:0 | remote_console:0) locate_node && connect -remsh "$node" ;;
  prepare-epmd:1) prepare_epmd "$1" ;;
  version:0) echo "$RELEASE_NAME $RELEASE_VSN" ;;
  help:0 | --help:0 | -h:0) usage ;;
  *) usage >&2 && exit 2 ;;
esac
