newline='
'
# Prints the number of the account or group $2, which the file $1 lists.
number() {
  { [ -n "$root" ] || getent "$1" "$2" || :; cat "$root/etc/$1"; } 2>/dev/null |
    sed -n "s/^$2:[^:]*:\([0-9]*\):.*/\1/p" | head -n 1 | grep .
}

# A link that an ordinary account has made could lead root to any file.
is_direct() {
  [ ! -h "$root$1" ] || return 1
  above=${1%/*}
  while [ -n "$above" ]; do
    [ ! -h "$root$above" ] || [ "$(ls -ldn "$root$above" | awk '{ print $3 }')" = 0 ] || return 1
    above=${above%/*}
  done
}

# Gives the path $4 the owner $1, the group $2 and the mode $3. Only root can, and not in a read-only image.
give() {
  [ "$(id -u)" = 0 ] && [ -w "$root$4" ] && is_direct "$4" || return 0
  if uid=$(number passwd "$1") && gid=$(number group "$2"); then
    chown "$uid:$gid" "$root$4"
    chmod "$3" "$root$4"
  else
    echo "cannot give $4 to $1:$2, as the account or the group is missing" >&2
    [ -n "$root" ]
  fi
}

# A folder that is there already keeps its owner.
make_folder() {
  [ -z "$root" ] && [ ! -e "$1" ] && is_direct "$1" || return 0
  (umask 022 && mkdir -p "$1")
  give @USER@ @USER@ 750 "$1"
}

@ORDERS@
