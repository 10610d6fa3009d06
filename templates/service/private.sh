# Private files are installed for root alone. This lets the service's account read them, once that exists, but not write.
field() { [ ! -f "$root/etc/$1" ] || sed -n "s/^@USER@:[^:]*:\([0-9]*\):.*/\1/p" "$root/etc/$1"; }
if [ -n "$root" ]; then
  uid=$(field passwd) gid=$(field group)
else
  uid=$(id -u @USER@ 2>/dev/null) || uid=''
  gid=$(getent group @USER@ 2>/dev/null | cut -d: -f3)
  [ -n "$gid" ] || gid=$(field group)
fi
[ @USER@ != root ] || uid='' gid=''
# An account with no group of its own must own the files, as its group may have other members.
if [ -n "$gid" ]; then owner=0:$gid mode=u+w,g=rX,o=
elif [ -n "$uid" ]; then owner=$uid:0 mode=u-w,go=
else owner='' mode=go=
fi
keep_private() {
  [ -e "$root$1" ] && [ ! -h "$root$1" ] || return 0
  # Only root can give a file away, and nobody can change a read-only image.
  if [ -n "$owner" ] && [ "$(id -u)" = 0 ]; then
    [ -w "$root$1" ] || return 0
    chown -R -h "$owner" "$root$1" && chmod -R "$mode" "$root$1"
  else
    chmod -R go= "$root$1"
  fi
}
newline='
'
for path in @PRIVATE_PATHS@; do keep_private "$path"; done
# Package managers keep an installed configuration file's mode, and give it to the copies that they leave beside it.
for path in @PRIVATE_SETTINGS@; do
  for ending in '' .dpkg-dist .dpkg-old .rpmnew .rpmsave -opkg .apk-new; do keep_private "$path$ending"; done
done
