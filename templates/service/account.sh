# Each kind of system makes accounts with its own commands.
if command -v useradd >/dev/null; then
  add_group() { groupadd --system "$1"; }
  add_user() { useradd --system --gid @USER@ --home-dir @DATA@ --no-create-home --shell "$(command -v nologin || echo /bin/false)" @USER@; }
  join_group() { usermod --append --groups "$1" @USER@; }
elif [ -f /lib/functions.sh ]; then
  openwrt() (set +e && . /lib/functions.sh && "$@")
  add_group() { openwrt group_add_next "$1" >/dev/null; }
  add_user() { openwrt user_add @USER@ '' "$(openwrt group_add_next @USER@)" @USER@ @DATA@; }
  join_group() { openwrt group_add_user "$1" @USER@; }
else
  add_group() { addgroup -S "$1"; }
  add_user() { adduser -S -D -H -G @USER@ -h @DATA@ -s /sbin/nologin @USER@; }
  join_group() { addgroup @USER@ "$1"; }
fi
# An image is put together on another machine, and gets the account when it boots.
if [ -z "$root" ]; then
  for group in @GROUPS@; do
    getent group "$group" >/dev/null 2>&1 || grep -q "^$group:" /etc/group || add_group "$group"
  done
  id @USER@ >/dev/null 2>&1 || add_user
  for group in @JOINED@; do
    case " $(id -Gn @USER@) " in *" $group "*) ;; *) join_group "$group" ;; esac
  done
fi
