[ "$1" = configure ] || exit 0
if @START@ && deb-systemd-helper --quiet was-enabled @NAME@.service; then
  deb-systemd-helper enable @NAME@.service >/dev/null || true
else
  deb-systemd-helper update-state @NAME@.service >/dev/null || true
fi
if [ -z "$root" ] && [ -d /run/systemd/system ]; then
  systemctl --system daemon-reload || true
  # An earlier version may have failed too often to be started again.
  systemctl --system reset-failed @NAME@.service 2>/dev/null || true
  # This leaves a service alone if it is both disabled and stopped.
  deb-systemd-invoke restart @NAME@.service || true
fi
