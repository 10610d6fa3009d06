#!/bin/sh
# All nodes of a machine share one epmd. A node would start it inside its own service, and take it along when it stops.
epmd=@EPMD@

# Sets $port and $address to what a service asks for. Its account wrote that, so it is held to a port and addresses.
read_claim() {
  { read -r port address <"/run/$1/epmd"; } 2>/dev/null || return 1
  case $port in '' | *[!0-9]*) return 2 ;; esac
  case $address in *[!0-9A-Fa-f.:,]*) return 2 ;; esac
}

# The addresses that the running and starting services want on port $1. Nothing stands for every address.
wanted_addresses() (
  all=''
  for script in /usr/libexec/*-epmd; do
    name=${script##*/}
    read_claim "${name%-epmd}" && [ "$port" = "$1" ] || continue
    [ -n "$address" ] || exit 0
    all=$all,$address
  done
  echo "${all#,}" | tr , '\n' | sort -u | paste -s -d , -
)

# Whether a registered node, which may belong to no service, listens beyond loopback.
has_open_node() {
  for number in $("$epmd" -port "$port" -names | sed -n 's/^name .* at port //p'); do
    cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | grep -E "^ *[0-9]+: [0-9A-F]+:$(printf %04X "$number") [0:]+ 0A " |
      grep -qvE ': ([0-9A-F]{6}7F|7F[0-9A-F]{6}|0{24}(01000000|00000001)):' && return
  done
  return 1
}

answers() { "$epmd" -port "$port" -names >/dev/null 2>&1; }

case ${1-} in
  start)
    read_claim @NAME@ || exit $(($? - 1))
    # Another service may be doing the same just now.
    (umask 077 && : >>/run/shared-epmd.lock) && exec 9</run/shared-epmd.lock && flock 9 || exit
    unit=shared-epmd-$port address=$(wanted_addresses "$port")
    if answers; then
      # An epmd that we did not start is not ours to change.
      pid=$(systemctl show --value --property MainPID "$unit")
      [ "${pid:-0}" != 0 ] || exit 0
      [ "$(tr '\0' '\n' <"/proc/$pid/cmdline" | sed -n '/^-address$/{n;p}')" != "$address" ] || exit 0
      if [ "$address" = 127.0.0.1 ] && has_open_node; then exit 0; fi
      # The nodes keep their connections, and register with the next epmd by themselves.
      systemctl stop "$unit"
    fi
    systemd-run --quiet --collect --unit "$unit" --property DynamicUser=yes \
      "$epmd" -port "$port" ${address:+-address "$address"}
    for _ in $(seq 150); do ! answers || exit 0; sleep 0.2; done
    echo "epmd does not answer on port $port" >&2
    exit 1
    ;;
  stop)
    # epmd refuses while any node is registered.
    for port in $(systemctl list-units --plain --no-legend 'shared-epmd-*' | sed 's/^shared-epmd-\([0-9]*\).*/\1/'); do
      "$epmd" -port "$port" -kill >/dev/null 2>&1
    done
    exit 0
    ;;
  *) echo "usage: $0 start|stop" >&2; exit 2 ;;
esac
