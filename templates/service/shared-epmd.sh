#!/bin/sh
# All nodes of a machine share one epmd. A node would start it inside its own service, and take it along when it stops.
epmd=@EPMD@

case ${1-} in
  start)
    # The service's account wrote this, so it is held to a port and addresses.
    read -r port address </run/@NAME@/epmd || exit 0
    case $port in '' | *[!0-9]*) exit 1 ;; esac
    case $address in *[!0-9A-Fa-f.:,]*) exit 1 ;; esac
    answers() { "$epmd" -port "$port" -names >/dev/null 2>&1; }
    ! answers || exit 0
    # Another service may be doing the same just now.
    systemd-run --quiet --collect --unit "shared-epmd-$port" --property DynamicUser=yes \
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
