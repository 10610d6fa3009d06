command -v systemctl >/dev/null || exit 0
action=try-restart
if [ "$1" = 1 ] && @START@; then
  systemctl --no-reload enable @NAME@.service || true
  action=start
fi
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload && systemctl "$action" @NAME@.service || true
fi
