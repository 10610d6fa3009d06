#!/bin/sh
# Starts and inspects @NAME@. It prepares the way for the start script that the release's own tool wrote.
set -e

usage() {
  echo "usage: @CONTROL@ COMMAND
  start [ERL_ARGS...]    run in the foreground until SIGTERM (also: foreground)
  daemon [ERL_ARGS...]   run in the background, and return once the applications have started
  console [ERL_ARGS...]  run with a shell
  eval EXPRESSION        evaluate in a new node, with the applications loaded but not started
  rpc EXPRESSION         evaluate in the running node
  remote                 open a shell in the running node (also: remote_console)
  ping, pid, status      print pong, its process id, or its applications
  restart                restart its applications, in the same process
  stop                   stop it, and wait until it has ended
  version                print the name and the version"
  [ "$tool" = none ] || echo "Any other command goes to $tool's own script."
}

self=$0
[ ! -L "$self" ] || self=$(readlink -f -- "$self")
case $self in */*) ;; *) self=./$self ;; esac
root=$(CDPATH='' cd -P -- "${self%/*}/.." && pwd)
self=$root/bin/@CONTROL@
# Another release's node has started this, and these name its files.
[ "${RELEASE_ROOT:-$root}" = "$root" ] || unset RELEASE_SYS_CONFIG RELEASE_VM_ARGS RELX_CONFIG_PATH VMARGS_PATH RELEASE_READY
export RELEASE_ROOT="$root" RELEASE_NAME=@NAME@ RELEASE_VSN=@VERSION@
release=$RELEASE_ROOT/releases/$RELEASE_VSN bin=$RELEASE_ROOT/@ERTS@
tool=@TOOL@ script=$RELEASE_ROOT/bin/@NAME@-@VERSION@ command=${1-}
[ $# = 0 ] || shift

case $command:$# in
  version:0) echo "$RELEASE_NAME $RELEASE_VSN" && exit ;;
  help:0 | --help:0 | -h:0) usage && exit ;;
  :0) usage >&2 && exit 2 ;;
  foreground:*) command=start role=node ;;
  start:* | start_iex:* | console:* | console_boot:* | daemon:* | daemon_iex:* | daemon_boot:*) role=node ;;
  eval:* | main:* | console_clean:*) role=clean ;;
  remote_console:0) command=remote role=control ;;
  *) role=control ;;
esac

. "$bin/prepare.sh"
take_variables "$release/service.env"
take_variables /etc/@NAME@/environment
if [ "$role" = node ]; then
  [ "${HOME-}" != @DATA@ ] || export ERL_CRASH_DUMP="${ERL_CRASH_DUMP:-$HOME/erl_crash.dump}"
  [ -z '@CRASH_DUMP_BYTES@' ] || export ERL_CRASH_DUMP_BYTES="${ERL_CRASH_DUMP_BYTES:-@CRASH_DUMP_BYTES@}"
  # A daemon comes back here to start its node.
  [ "$command" = daemon ] || [ "$command" = daemon_boot ] || run_pre_start
fi
if [ "$tool" = mix ]; then
  # What it sets is needed here, so it is read now, and skips itself when mix's script comes to it.
  export RELEASE_COMMAND="$command" RELEASE_PROG=@CONTROL@ REL_VSN_DIR="$release" RELEASE_ENV_READ=''
  set -a
  . "$release/env.sh"
  set +a
  RELEASE_ENV_READ=yes
else
  # relx's script has these set when it fills in variables.
  export ROOTDIR="$RELEASE_ROOT" BINDIR="$bin" REL_NAME=@NAME@
  [ -z "${RELX_REPLACE_OS_VARS-}" ] || export RELEASE_REPLACES_VARS=yes
  unset RELX_REPLACE_OS_VARS
fi
. "$bin/common.sh"
# Each tool's script has embedded for its default, and relx's has a variable of its own.
[ @MODE@ = embedded ] || export RELEASE_MODE="${RELEASE_MODE:-${CODE_LOADING_MODE:-@MODE@}}"

if @HAS_MAIN@ && [ "$command" = main ]; then
  locate_config
  exec "$bin/erl" @PROGRAM@ "$@"
fi

# -eval comes after the boot file, but also while a node whose application has failed is going down. This then fails.
started='application:which_applications(infinity)'
# Tells systemd that the node is up.
notify='case gen_udp:open(0, [local]) of {ok, Socket} ->
  Path = case os:getenv("NOTIFY_SOCKET") of [$@ | Name] -> [0 | Name]; Name -> Name end,
  gen_udp:send(Socket, {local, list_to_binary(Path)}, 0, "READY=1"), gen_udp:close(Socket) end'

# Writes the flags that the node gets: these words, and its own without those that match $1.
write_flags() {
  omitted="^-(setcookie|detached|noinput|noshell${1:+|$1})\$"
  shift
  if [ "$role" = node ] && [ "$command" != daemon ]; then
    [ -z "${NOTIFY_SOCKET-}" ] || set -- -eval "$started, $notify" "$@"
    [ -z "${RELEASE_READY-}" ] || { echo $$ >"$RELEASE_READY.pid"; set -- -eval "$started"', file:write_file(os:getenv("RELEASE_READY"), "")' "$@"; }
  fi
  vm_args=$work/vm.args
  write_private "$vm_args" list_flags "$flags $(quote_flags "$@")" "$omitted"
}

# Runs a command that starts the node in the background, and returns once its applications have started.
start_daemon() {
  log=$RELEASE_TMP/daemon.log
  export RELEASE_READY="$private/ready.$$"
  rm -f "$RELEASE_READY" "$RELEASE_READY.pid"
  (trap '' HUP && "$@") </dev/null &
  until [ -e "$RELEASE_READY" ]; do
    if ! kill -0 "$(cat "$RELEASE_READY.pid" 2>/dev/null || echo $!)" 2>/dev/null; then
      kill $! 2>/dev/null || true
      rm -f "$RELEASE_READY.pid"
      tail -n 20 "$log" >&2 || true
      echo "@CONTROL@: the node did not start; see $log" >&2
      exit 1
    fi
    sleep 1
  done
  rm -f "$RELEASE_READY" "$RELEASE_READY.pid"
}

start_logged() {
  [ ! -L "$log" ] || rm "$log"
  (umask 077 && : >>"$log")
  exec "$self" start "$@" >>"$log" 2>&1
}

# run_erl keeps the log, and relx's script waits for the node before it runs its last hooks.
start_with_run_erl() {
  ln -sf "$RUNNER_LOG_DIR/erlang.log.1" "$log"
  exec "$script" daemon "$@"
}

# An orphan that has ended may stay a zombie, as in a container.
wait_for_end() {
  while grep -qs '^State:[^Z]*$' "/proc/$1/status"; do sleep 1; done
}

require_name() {
  [ -n "$node" ] || fail 'the node has no name; add -sname @NAME@@localhost to vm.args and restart it'
}

connect() {
  require_name
  prepare_control "${ERL_DIST_PORT:+^-erl_epmd_port$}"
  resolve_locally
  case $node in *@*) host=@${node#*@} ;; *) host='' ;; esac
  [ -z "${ERL_DIST_PORT-}" ] || set -- -erl_epmd_port "$ERL_DIST_PORT" "$@"
  export RELEASE_NODE="$node"
  exec "$bin/erl" "-$naming" "control-$$$host" -boot no_dot_erlang -hidden \
    -dist_listen false -start_epmd false "$@"
}

# Has control.escript do something in the running node.
ask() {
  connect +B -noshell -run escript start -extra "$release/control.escript" "$@"
}

# For a release with no start script, and for what relx's script means otherwise by the same word.
run_directly() {
  # relx's script would have changed to this folder.
  case $command:${RELEASE_NODE_DIR-} in start: | console:) ! @RUNS_IN_RELEASE@ || cd "$RELEASE_ROOT" ;; esac
  case $command:$# in
    start:*) exec "$bin/erl" @NODE@ -noinput +Bd "$@" ;;
    console:*) exec "$bin/erl" @NODE@ "$@" ;;
    daemon:*) start_daemon start_logged "$@" ;;
    eval:1) exec "$bin/erl" @CLEAN@ -run escript start -extra "$release/control.escript" eval @LANGUAGE@ "$1" ;;
    rpc:1) ask rpc @LANGUAGE@ "$1" ;;
    ping:0 | pid:0 | status:0 | restart:0) ask "$command" ;;
    stop:0) pid=$(ask stop) || exit; wait_for_end "$pid" ;;
    remote:0) connect -remsh "$node" ;;
    *)
      [ "$tool" = none ] || require_name
      [ "$tool" != none ] || [ ! -x "$script" ] || exec "$script" "$command" "$@"
      usage >&2 && exit 2
      ;;
  esac
}

run_with_relx() {
  case $command:$# in
    eval:1 | rpc:1) run_directly "$@" ;;
    status:0) ! grep -q '^STATUS_HOOK=""' "$script" || run_directly ;;
  esac
  # The script refuses a node whose name is not in that file.
  grep -Eq '^-s?name ' "$vm_args" || { run_directly "$@"; exit; }
  export VMARGS_PATH="$vm_args" RELX_CONFIG_PATH="$sys_config" PIPE_DIR="${PIPE_DIR:-$private/pipes-$node/}"
  [ -O "$RELEASE_ROOT" ] && [ -w "$RELEASE_ROOT" ] && [ -z "${RELEASE_NODE_DIR-}" ] || : "${RUNNER_LOG_DIR:=$RELEASE_TMP/log}"
  export RUNNER_LOG_DIR="${RUNNER_LOG_DIR:-$RELEASE_ROOT/log}"
  [ -z "${RELEASE_MODE-}" ] || export CODE_LOADING_MODE="$RELEASE_MODE"
  prepare_control '^-(proto_dist|epmd_module)$'
  [ "$role" != control ] || resolve_locally
  case $command in
    start) exec "$script" foreground "$@" ;;
    # run_erl starts bin/@NAME@, which a program may have taken.
    daemon) if @HAS_MAIN@; then start_daemon start_logged "$@"; else start_daemon start_with_run_erl "$@" && wait $!; fi ;;
    remote) exec "$script" remote_console ;;
    # These hand the cookie to an escript, which knows no alias.
    upgrade | downgrade | install | uninstall | unpack | versions)
      RELX_COOKIE=$RELEASE_COOKIE_VALUE exec "$script" "$command" "$@" ;;
    *) exec "$script" "$command" "$@" ;;
  esac
}

run_with_mix() {
  export RELEASE_VM_ARGS="$vm_args" RELEASE_NODE="$node" RELEASE_DISTRIBUTION="${naming:-none}" PATH="$bin:$PATH"
  [ -z "$named_outside" ] || [ "$role" != node ] || RELEASE_DISTRIBUTION=none
  [ "$role" != control ] || resolve_locally
  case $command in rpc | remote | ping | pid | status | restart | stop) require_name ;; esac
  case $command:$# in
    start:*) exec "$script" start ;;
    console:*) exec "$script" start_iex ;;
    daemon:*) start_daemon start_logged "$@" ;;
    ping:0) exec "$script" rpc 'IO.puts("pong")' ;;
    status:0) exec "$script" rpc ':io.format(~c"~tp~n", [:application.which_applications()])' ;;
    stop:0) pid=$("$script" pid) && "$script" stop || exit; wait_for_end "$pid" ;;
    *) exec "$script" "$command" "$@" ;;
  esac
}

[ -n "${LC_ALL-}${LC_CTYPE-}${LANG-}" ] || export LANG=C.UTF-8
if [ "$role" = node ]; then locate_flags "$@"; else locate_flags; fi

# Says in a file where the node will look for epmd. It is left empty if the node starts none.
if [ "$command:$#" = prepare-epmd:1 ]; then
  ! is_local || epmd_address=${epmd_address:-127.0.0.1}
  [ "$tool" != relx ] || [ -z "${ERL_DIST_PORT-}" ] || starts_epmd=''
  if [ -n "$node" ] && [ -n "$starts_epmd" ]; then echo "$epmd_port $epmd_address"; fi >"$1"
  exit
fi

prepare_cookie
locate_config
find_work
[ "$role" = control ] || enter_working_folder
[ "$role" != node ] || { take_home_back && check_epmd; }
case $tool:$command in
  mix:start) write_flags 's?name' +Bd "$@" ;;
  mix:console) write_flags 's?name' "$@" ;;
  mix:*) write_flags 's?name' ;;
  *) write_flags '' ;;
esac
case $tool in none) run_directly "$@" ;; *) "run_with_$tool" "$@" ;; esac
