[ "$1" = 0 ] && command -v systemctl >/dev/null || exit 0
systemctl --no-reload disable @NAME@.service || true
[ -d /run/systemd/system ] || exit 0
systemctl stop @NAME@.service || true
/usr/libexec/@NAME@-epmd stop
