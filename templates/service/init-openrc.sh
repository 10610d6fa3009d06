#!/sbin/openrc-run

description=@QUOTED_DESCRIPTION@
# OpenRC evaluates these two again.
command=/bin/sh
command_args='-c '\''exec "$SERVICE_PROGRAM" start'\'
command_user=@USER@:@USER@
directory=@DATA@
pidfile=/run/@NAME@.pid
output_log=/var/log/@NAME@.log
error_log=/var/log/@NAME@.log
retry=TERM/30/KILL/5
rc_ulimit='-n 65536'
if @RESPAWN@; then
  supervisor=supervise-daemon
  respawn_delay=2 respawn_max=5 respawn_period=120
else
  command_background=yes
fi

depend() {
  need localmount
  use net
}

start_pre() {
  # Here and not at installation, which for an image happens on another machine.
  if ! id @USER@ >/dev/null 2>&1; then
    { grep -q '^@USER@:' /etc/group || addgroup -S @USER@; } &&
      adduser -S -D -H -G @USER@ -h @DATA@ -s /sbin/nologin @USER@ || return
  fi
  [ -d @DATA@ ] || { mkdir -p @DATA@ && checkpath -d -m 750 -o "$command_user" @DATA@; } || return
  checkpath -f -m 640 -o "$command_user" "$output_log" || return
  @OPEN_PRIVATE@
  set -a
    SERVICE_PROGRAM=@PROGRAM@
    HOME=@DATA@ RELEASE_WORKING_DIR=@DATA@ LANG=C.UTF-8
    unset LC_ALL LC_CTYPE
    for environment_file in @ENVIRONMENT_FILES@; do [ ! -f "$environment_file" ] || . "$environment_file"; done
  set +a
}
