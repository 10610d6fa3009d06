#!/bin/sh /etc/rc.common
# @DESCRIPTION@

START=95
STOP=05
USE_PROCD=1

start_service() {
  @PREPARE@ || return

  procd_open_instance
  procd_set_param command /bin/sh -c 'cd "$HOME" && exec "$0" start' @PROGRAM@
  procd_set_param user @USER@
  procd_set_param env HOME=@DATA@ RELEASE_WORKING_DIR=@DATA@ LANG=C.UTF-8
  # Root reads the files, which may hold secrets.
  local file variable
  for file in @ENVIRONMENT_FILES@; do
    [ ! -f "$file" ] || for variable in $(sed -n 's/^ *\(export  *\)*\([A-Za-z_][A-Za-z0-9_]*\)=.*/\2/p' "$file"); do
      procd_append_param env "$variable=$(. "$file" && eval "printf %s \"\$$variable\"")"
    done
  done
  # It is given up after five ends in a row, each within two minutes of its start.
  ! @RESPAWN@ || procd_set_param respawn 120 2 5
  procd_set_param term_timeout 30
  procd_set_param limits @LIMITS@
  # Only procd's jail gives capabilities. With no mounts and no namespaces, it hides nothing.
  if [ -n '@CAPABILITIES@' ]; then
    procd_add_jail @NAME@ requirejail
    procd_set_param capabilities '@CAPABILITIES@'
    procd_set_param no_new_privs 1
  fi
  procd_set_param stdout 1
  procd_set_param stderr 1
  procd_close_instance
}

# procd only signals the node. Its name and ports must be free before another starts.
stop_service() {
  node_pid=$(ubus call service list '{"name": "@NAME@"}' | sed -n 's/.*"pid": *\([0-9]*\).*/\1/p')
}

service_stopped() {
  local waited=0
  while [ -n "$node_pid" ] && [ -d "/proc/$node_pid" ] && [ "$waited" -lt 35 ]; do sleep 1; waited=$((waited + 1)); done
}
