#!/bin/sh
### BEGIN INIT INFO
# Provides:          @NAME@
# Required-Start:    $local_fs $network
# Required-Stop:     $local_fs $network
# Default-Start:     2 3 4 5
# Default-Stop:      0 1 6
# Short-Description: @DESCRIPTION@
### END INIT INFO
# For SysV init, with no more than BusyBox.

pidfile=/var/run/@NAME@.pid
log=/var/log/@NAME@.log

# The folder tells the node from a process that has been given its old number.
running() {
  [ -s "$pidfile" ] && read -r pid <"$pidfile" && grep -qsF @PREFIX@/ "/proc/$pid/cmdline"
}

# start-stop-daemon cannot give capabilities.
launch() {
  capabilities='@CAPABILITIES@'
  if [ -z "$capabilities" ]; then
    start-stop-daemon -S -b -m -p "$pidfile" -c @USER@ -x /bin/sh -- "$@"
  else
    start-stop-daemon -S -b -m -p "$pidfile" -x "$setpriv" -- --reuid @USER@ --regid "$(id -g @USER@)" --init-groups \
      --inh-caps "$capabilities" --ambient-caps "$capabilities" /bin/sh "$@"
  fi
}

start() {
  ! running || return 0
  @PREPARE@ || return
  setpriv=$(command -v setpriv)
  touch "$log" && chown @USER@ "$log" && rm -f "$pidfile" || return
  (
    @ULIMITS@
    set -a
    HOME=@DATA@ RELEASE_WORKING_DIR=@DATA@ LANG=C.UTF-8
    unset LC_ALL LC_CTYPE
    # A small glibc system may have no locale at all.
    ERL_AFLAGS=+fnu
    for environment_file in @ENVIRONMENT_FILES@; do [ ! -f "$environment_file" ] || . "$environment_file"; done
    launch -c 'cd "$1" && exec "$2" start >>"$3" 2>&1' sh @DATA@ @PROGRAM@ "$log"
  ) || return
  sleep 1
  running || { echo "@NAME@ did not start; see $log" >&2; return 1; }
}

stop() {
  if running; then
    kill "$pid"
    waited=0
    while running && [ "$waited" -lt 30 ]; do sleep 1; waited=$((waited + 1)); done
    ! running || kill -9 "$pid"
  fi
  rm -f "$pidfile"
}

links='@LINKS@'

case ${1-} in
  start | boot) start ;;
  stop | shutdown) stop ;;
  restart | force-reload) stop && start ;;
  try-restart) ! running || { stop && start; } ;;
  status) if running; then echo "@NAME@ is running"; else echo "@NAME@ is stopped"; exit 3; fi ;;
  enable)
    for link in $links; do
      [ ! -d "${ROOT-}/etc/${link%/*}" ] || ln -sf ../init.d/@NAME@ "${ROOT-}/etc/${link}@NAME@"
    done
    ;;
  disable) for link in $links; do rm -f "${ROOT-}/etc/${link}@NAME@"; done ;;
  *) echo "usage: $0 start|stop|restart|try-restart|status|enable|disable" >&2; exit 2 ;;
esac
