init=$root/etc/init.d/@NAME@
if [ -e "$root/etc/@NAME@/.upgrading" ]; then
  [ ! -s "$root/etc/@NAME@/.upgrading" ] || "$init" start || true
  rm -f "$root/etc/@NAME@/.upgrading"
elif @START@; then
  for link in @LINKS@; do
    [ ! -d "$root/etc/${link%/*}" ] || ln -sf @LINK_TARGET@/@NAME@ "$root/etc/${link}@NAME@"
  done
  [ -n "$root" ] || "$init" start || true
fi
