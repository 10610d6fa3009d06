[ "${1-}" != upgrade ] && [ "${PKG_UPGRADE-}" != 1 ] || exit 0
[ -n "$root" ] || /etc/init.d/@NAME@ stop || true
for link in @LINKS@; do rm -f "$root/etc/${link}@NAME@"; done
