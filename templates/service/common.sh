# What the start script shares with the scripts in front of erlexec and erl_call. $bin is the folder of this file.

fail() {
  echo "@NAME@: $1" >&2
  exit 2
}

# Prints words as a file of flags must have them.
quote_flags() {
  for word; do printf '%s\n' "${word:-\"\"}" | sed '/^""$/!s/[[:space:]"'\''#\\]/\\&/g; $!s/$/\\/'; done
}

# Prints the flags in the text $1, one on each line, without those that match $2.
list_flags() {
  printf '%s\n' "$1" | LC_ALL=C OMIT=${2-} ROOT=${bin%/*/*} awk -f "$bin/flags.awk"
}

node='' naming='' cookie='' protocol='' interface='' listens='' config=''
starts_epmd=yes epmd_port=${ERL_EPMD_PORT:-4369} epmd_address=${ERL_EPMD_ADDRESS-}

# Takes note of a flag, which is given with the two words after it.
note_flag() {
  case $1:${2-} in
    -name:* | -sname:*) [ -n "$node" ] || naming=${1#-} node=${2-} ;;
    # A variable that was not filled in would be the same cookie everywhere.
    -setcookie:*'${'*) ;;
    -setcookie:[!-+]*) case ${3:--} in [-+]*) [ -n "$cookie" ] && [ "$2" = "${RELEASE_COOKIE_ALIAS-}" ] || cookie=$2 ;; esac ;;
    -proto_dist:*) protocol=${2-} ;;
    -kernel:inet_dist_use_interface) interface=chosen ;;
    -dist_listen:*) listens=${2-} ;;
    -config:*) config=${2-} ;;
    -start_epmd:false | -no_epmd:*) starts_epmd='' ;;
    -epmd_port:*) epmd_port=${2-} ;;
    -env:ERL_EPMD_PORT) epmd_port=${3-} ;;
    -env:ERL_EPMD_ADDRESS) epmd_address=${3-} ;;
  esac
}

# Takes note of the flags in a text.
note_flags() {
  [ -n "$1" ] || return 0
  listed=$(list_flags "$1") || exit
  while read flag first second; do note_flag "$flag" "$first" "$second"; done <<END
$listed
END
}

# Whether the node must keep to loopback.
is_local() {
  case $node in *@localhost | *@localhost.localdomain | *@127.[0-9]* | *@::1) return 0 ;; esac
  [ -n "$node" ] && [ -n "${RELEASE_LOOPBACK-}" ]
}

# Makes a folder that is this account's alone.
own_folder() {
  { [ -d "$1" ] || (umask 077 && mkdir -p "$1"); } 2>/dev/null && [ ! -L "$1" ] && [ -O "$1" ] && [ -w "$1" ]
}

# Sets RELEASE_TMP, and $private to a folder in it that no other account can read.
find_private() {
  [ -z "${private-}" ] || return 0
  account=$(id -u)
  [ -n "${RELEASE_TMP-}" ] ||
    for RELEASE_TMP in "${HOME-}/.cache/@NAME@" "${TMPDIR:-/tmp}/@NAME@-$account" "/dev/shm/@NAME@-$account"; do
      [ "${HOME:-/}" = / ] && [ "$RELEASE_TMP" = "${HOME-}/.cache/@NAME@" ] || ! own_folder "$RELEASE_TMP" || break
    done
  export RELEASE_TMP
  private=$RELEASE_TMP/@NAME@-private-$account
  own_folder "$private" || fail "cannot write in $RELEASE_TMP; set RELEASE_TMP to a folder of your own"
}
private=''

# Replaces the private file $1 by the output of a command.
write_private() {
  written=$1
  shift
  (umask 077 && "$@" >"$written.$$" && mv -f "$written.$$" "$written") || { rm -f "$written.$$"; fail "cannot make $written"; }
}

# Links each entry of the folder $1 into the folder $2, unless that has one of the name.
link_entries() {
  linked=$1 into=$2
  set --
  for entry in "$linked"/* "$linked"/.[!.]*; do
    [ ! -e "$entry" ] || [ -e "$into/${entry##*/}" ] || [ -L "$into/${entry##*/}" ] || set -- "$@" "$entry"
  done
  [ $# = 0 ] || ln -s "$@" "$into/" 2>/dev/null || true
}

holds_cookie() {
  [ -r "$1/.erlang.cookie" ] && [ "$(cat "$1/.erlang.cookie")" = "$cookie" ]
}

# Erlang takes a cookie from its command line, which all accounts can read, or from a file in its home folder.
# This sets $home to a folder that has $cookie in that file, and links to all else in the real one.
find_cookie_home() {
  [ "$cookie" != "${RELEASE_COOKIE_ALIAS-}" ] || cookie=${RELEASE_COOKIE_VALUE-}
  home=${HOME:-/}
  [ -n "$cookie" ] && ! holds_cookie "$home" || return 0
  # What an application makes in that folder is then as safe as in its real home.
  homes=$home/.@NAME@-cookies
  { [ "$home" != / ] && own_folder "$homes"; } || { find_private && homes=$private/cookies; }
  number=1
  until holds_cookie "$homes/$number"; do
    if [ -e "$homes/$number/.erlang.cookie" ]; then number=$((number + 1)); continue; fi
    own_folder "$homes/$number" || fail "cannot write in $homes"
    write_private "$homes/new.$$" printf %s "$cookie"
    ln "$homes/new.$$" "$homes/$number/.erlang.cookie" 2>/dev/null || [ -e "$homes/$number/.erlang.cookie" ] ||
      mv "$homes/new.$$" "$homes/$number/.erlang.cookie" || exit
    rm -f "$homes/new.$$"
  done
  [ "$home" = / ] || link_entries "$home" "$homes/$number"
  home=$homes/$number
}
