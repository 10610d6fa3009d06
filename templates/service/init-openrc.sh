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
[ -z '@CAPABILITIES@' ] || capabilities='@CAPABILITIES@'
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
  @PREPARE@ || return
  checkpath -f -m 640 -o "$command_user" "$output_log" || return
  @ULIMITS@
  set -a
    SERVICE_PROGRAM=@PROGRAM@
    HOME=@DATA@ RELEASE_WORKING_DIR=@DATA@ LANG=C.UTF-8
    unset LC_ALL LC_CTYPE
    for environment_file in @ENVIRONMENT_FILES@; do [ ! -f "$environment_file" ] || . "$environment_file"; done
  set +a
}
