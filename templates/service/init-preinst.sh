# Tells postinst that this is an upgrade, which package managers report in different ways, and whether the node ran.
init=$root/etc/init.d/@NAME@
[ -e "$init" ] || exit 0
: >"$root/etc/@NAME@/.upgrading"
# The installed script may be for another init than the new one, so it stops the node itself.
if grep -q '^### BEGIN INIT INFO' "$init"; then ask=status; else ask=@IS_RUNNING@; fi
if [ -z "$root" ] && "$init" "$ask" >/dev/null 2>&1; then
  echo running >"/etc/@NAME@/.upgrading"
  "$init" stop || true
fi
