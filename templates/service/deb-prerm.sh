if [ "$1" = remove ] && [ -z "$root" ] && [ -d /run/systemd/system ]; then
  deb-systemd-invoke stop @NAME@.service || true
  /usr/libexec/@NAME@-epmd stop
fi
