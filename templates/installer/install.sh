#!/bin/sh
# A self-extracting installer, made by otp-cross. Run it with --help. An archive follows the last line.
set -u
umask 022
unset CDPATH TAR_OPTIONS GZIP XZ_OPT XZ_DEFAULTS
export LC_ALL=C

#SETTINGS

usage() {
  cat <<END
Installs $name $version for $label.

usage: sh $0 [--prefix DIR] [-minimal | -sasl] [--force]
       sh $0 [--prefix DIR] --uninstall

  --prefix DIR     where to install (default: $prefix); an earlier version there is upgraded
  -minimal, -sasl  whether erl starts SASL (default: -$flavour)
  --force          install even if this machine has another CPU
  --uninstall      remove what was installed, and leave every other file
END
}

stop() {
  printf 'error: %s\n  fix: %s\n' "$2" "$3" >&2
  exit "$1"
}

present() { [ -e "$1" ] || [ -h "$1" ]; }
is_folder() { [ -d "$1" ] && [ ! -h "$1" ]; }
payload() { tail -c "+$offset" <"$self"; }

# OTP's Install pastes the prefix into sed, and its scripts then give it to the shell.
check_prefix() {
  for character in '!' '"' '#' '$' '%' '&' "'" '(' ')' '*' ':' ';' '<' '>' '?' '[' "\\" ']' '^' '`' '{' '|' '}'; do
    case $prefix in *"$character"*)
      stop 2 "the prefix $prefix holds the character $character, which OTP's start scripts cannot take as text" \
        'use only letters, digits, spaces and _ . / + , = @ ~ -' ;;
    esac
  done
  case $prefix in *[[:cntrl:]]*) stop 2 'the prefix holds a control character' 'choose another folder' ;; esac
}

check_cpu() {
  machine=$(uname -m)
  for pattern in "$@"; do
    # shellcheck disable=SC2254
    case $machine in $pattern) return ;; esac
  done
  stop 2 "this package is for $label, but this machine's CPU is $machine" \
    "use the package for $machine, or add --force"
}

# uname says "mips" for both byte orders. The sixth byte of an ELF file tells them apart. OpenWrt has no od.
check_byte_order() {
  case $machine:$(head -c 6 /bin/sh | tail -c 1 | tr '\001\002' 12):$byte_order in mips*:1:big | mips*:2:little)
    stop 2 "this package is for a $byte_order-endian CPU, which this $machine is not" \
      'use the package for the other byte order, or add --force' ;;
  esac
}

check_sum() {
  if command -v sha256sum >/dev/null; then
    [ "$(payload | sha256sum)" = "$sha256  -" ]
  elif command -v md5sum >/dev/null; then
    [ "$(payload | md5sum)" = "$md5  -" ]
  else
    stop 2 'neither sha256sum nor md5sum is here to check the installer' 'install one of them'
  fi || stop 1 "$self is damaged: its checksum is wrong" 'copy it again, in binary mode'
}

check_space() {
  free=$(df -Pk "$prefix" 2>/dev/null | awk 'NR == 2 { print $4 }')
  case $free in '' | *[!0-9]*) return ;; esac
  [ "$free" -ge "$kilobytes" ] ||
    stop 1 "$prefix has $free KiB of free space, and $kilobytes KiB are needed" 'make room, or give another --prefix'
}

# The list of the installation in $1, with the escapes of printf's %b. In format 1 a backslash is itself.
listed() {
  [ -f "$1/$state/files" ] || return 0
  if grep -qs '^1 ' "$1/$state/package"; then sed 's/\\/\\0134/g' "$1/$state/files"; else cat "$1/$state/files"; fi
}

# Reads a line of such a list into $path.
read_path() {
  IFS= read -r path || return
  case $path in *\\*) path=$(printf '%b.' "$path") && path=${path%.} ;; esac
}

# The names at the top of the installation in $1.
top_names() {
  listed "$1" | sed -n 's|/$||; /\//!p'
}

is_config() (
  while IFS= read -r line; do [ "$line" != "$1" ] || exit 0; done <"$prefix/$state/configs"
  exit 1
)

# A file that only the new version calls configuration has no pristine copy to compare with, so it is taken to be edited.
spare_new_configs() {
  [ -f "$prefix/$state/configs" ] && [ -f "$work/old/$state/files" ] || return 0
  while IFS= read -r path; do
    cmp -s "$work/old/$path" "$prefix/$path" && continue
    { grep -vxF -e "$path" "$work/old/$state/files" || :; } >"$work/names" && mv "$work/names" "$work/old/$state/files"
  done <"$prefix/$state/configs"
}

# Runs the project's script $2 from the folder $1, if it has one.
run_script() {
  [ ! -f "$1/$2.run" ] || INSTALL_PREFIX=$prefix sh "$1/$2.run" "$3"
}

# Removes from $1 what its own list names, but not configuration that was edited.
remove_listed() (
  cd "$1" && [ -f "$state/files" ] || exit 0
  [ ! -f "$state/configs" ] || while IFS= read -r path; do
    ! cmp -s "./$path" "$state/defaults/$path" || rm -f "./$path"
  done <"$state/configs"
  # The list has all files before any folder, and inner folders before outer ones.
  set --
  listed . | while read_path; do
    case $path in */) ;; *) set -- "$@" "./$path" && [ $# -lt 100 ] && continue ;; esac
    [ $# -eq 0 ] || rm -f "$@" || exit 1
    set --
    case $path in */) rmdir "./${path%/}" 2>/dev/null || : ;; esac
  done
)

# Moves what the user had in the old installation's folder $1 into the new one.
carry_over() (
  for entry in "$work/old/$1"* "$work/old/$1".[!.]* "$work/old/$1"..?*; do
    present "$entry" || continue
    path=${entry#"$work/old/"}
    if ! present "$prefix/$path"; then
      mv "$entry" "$prefix/$path"
    elif is_folder "$entry" && is_folder "$prefix/$path"; then
      carry_over "$path/"
      rmdir "$entry" 2>/dev/null
    elif is_config "$path"; then
      # The new version may have made it private.
      case $(ls -ld "$prefix/$path") in -???------*) chmod go= "$entry" ;; esac
      mv -f "$prefix/$path" "$prefix/$path.new" && mv "$entry" "$prefix/$path"
      echo "Kept your $prefix/$path; the new default is beside it" >&2
    fi
  done
)

# Brings the prefix to rest from any point: back to the old version while `swapping` exists, else on to the new one.
finish() {
  if [ -f "$work/swapping" ]; then
    while read_path; do
      present "$work/new/$path" || mv "$prefix/$path" "$work/new/$path" || return 1
    done <"$work/swapping"
    for entry in "$work/old/"* "$work/old/".[!.]* "$work/old/"..?*; do
      ! present "$entry" || mv "$entry" "$prefix/" || return 1
    done
    rm -f "$work/swapping"
  fi
  if [ -d "$work/old" ]; then
    spare_new_configs
    remove_listed "$work/old"
    carry_over ''
    if ! rmdir "$work/old" 2>/dev/null; then
      mv "$work/old" "$prefix/replaced-$$" || return 1
      echo "Files of yours that were in the way are in $prefix/replaced-$$" >&2
    fi
  fi
  rm -rf "$work/new" "$work/names"
}

on_exit() {
  trap '' HUP INT TERM
  finish && rm -f "$work/pid" && rmdir "$work"
  # Only folders that this run made, and only if they are empty.
  while [ "$prefix" != "$existing" ] && rmdir "$prefix" 2>/dev/null; do prefix=$(dirname "$prefix"); done
}

# The work folder is also the lock. One that a killed installer left is put right first.
take_prefix() {
  work=$prefix/.otp-cross-work
  if ! mkdir "$work" 2>/dev/null; then
    [ -d "$work" ] && [ -w "$work" ] || stop 2 "cannot write to $prefix" 'run this as root, or give another --prefix'
    other=$(cat "$work/pid" 2>/dev/null)
    [ -z "$other" ] || [ "$other" = $$ ] || ! kill -0 "$other" 2>/dev/null ||
      stop 1 "another installer (process $other) is at work in $prefix" "wait for it; if it is none, remove $work/pid"
  fi
  trap on_exit EXIT
  trap 'exit 129' HUP
  trap 'exit 130' INT
  trap 'exit 143' TERM
  echo $$ >"$work/pid"
  finish || stop 1 "cannot undo an interrupted installation in $prefix" "look in $work/old for the earlier files"
  if [ -f "$prefix/$state/package" ]; then
    read -r format owner _ <"$prefix/$state/package"
    [ "$format" = 1 ] || [ "$format" = 2 ] || stop 2 "a newer kind of installer made $prefix" 'uninstall with that installer first'
    [ "$owner" = "$name" ] || stop 2 "$prefix holds the package $owner" 'give another --prefix'
  fi
}

# OTP's own script writes the prefix. Manual pages are set aside, or it would want nroff for them.
run_install() (
  cd "$work/new" || exit 1
  [ ! -d man ] || mv man man.aside
  sh -e ./Install -cross "-$flavour" "$prefix" || exit 1
  [ ! -d man.aside ] || mv man.aside man
)

# Nothing of the old version is touched until the new one is whole. Then only its top names are moved.
swap() {
  mkdir "$work/old" && top_names "$work/new" >"$work/names" && mv "$work/names" "$work/swapping" || return 1
  { top_names "$prefix" && cat "$work/swapping"; } >"$work/names" || return 1
  while read_path; do
    ! present "$prefix/$path" || mv "$prefix/$path" "$work/old/$path" || return 1
  done <"$work/names"
  while read_path; do
    mv "$work/new/$path" "$prefix/$path" || return 1
  done <"$work/swapping"
  rm "$work/swapping"
}

install() {
  [ -f "$self" ] || stop 2 'the installer cannot be read from a pipe' 'save it as a file, and run that'
  [ "$flavour" = minimal ] || [ -n "$has_sasl" ] || stop 2 'this package has no sasl application' 'use -minimal'
  command -v "$decompressor" >/dev/null || stop 2 "$decompressor is needed to unpack this package" 'install it'
  if [ -z "$force" ]; then
    eval "check_cpu $cpus"
    check_byte_order
  fi
  check_sum
  while ! present "$existing"; do existing=$(dirname "$existing"); done
  existing=$(cd "$existing" 2>/dev/null && pwd) && mkdir -p "$prefix" && prefix=$(cd "$prefix" && pwd) ||
    stop 2 'cannot make the folder to install in' 'run this as root, or give another --prefix'
  take_prefix
  [ -f "$prefix/$state/package" ] || ! present "$prefix/bin" ||
    stop 2 "$prefix/bin exists, and this installer did not make it" "give a folder of its own, such as $prefix/$name"
  check_space
  unchanged="mend what the lines above name; $prefix is as it was"
  mkdir "$work/new" && payload | "$decompressor" -dc | (cd "$work/new" && tar -xf -) ||
    stop 1 'cannot unpack the files' "$unchanged"
  [ "$kind" != runtime ] || run_install || stop 1 "OTP's Install script failed" "$unchanged"
  if [ -f "$prefix/$state/package" ]; then event=upgrade; else event=install; fi
  run_script "$work/new/$state" preinstall $event || stop 1 'the script preinstall failed' "$unchanged"
  sync
  swap || stop 1 'cannot move the files into place' "$unchanged"
  # The script is to see the configuration that was kept.
  finish && run_script "$prefix/$state" postinstall $event ||
    stop 1 "the files are in $prefix, but the installation did not finish" 'mend what the lines above name, and run this again'
  echo "Installed $name $version in $prefix. Its commands are in $prefix/bin."
}

uninstall() {
  [ -f "$prefix/$state/package" ] || [ -d "$prefix/.otp-cross-work" ] ||
    stop 2 "$name is not installed in $prefix" 'give its folder with --prefix'
  prefix=$(cd "$prefix" && pwd)
  existing=$(dirname "$prefix")
  take_prefix
  run_script "$prefix/$state" preremove remove || stop 1 'the script preremove failed' 'mend what the lines above name'
  [ ! -f "$prefix/$state/postremove" ] || { mkdir "$work/new" && cp "$prefix/$state"/postremove* "$work/new/"; } &&
    remove_listed "$prefix" || stop 1 "cannot remove every file from $prefix" 'run this as root'
  run_script "$work/new" postremove remove || stop 1 'the script postremove failed' 'do its work by hand'
  echo "Removed $name from $prefix."
}

self=$0
action=install
force=
while [ $# -gt 0 ]; do
  case $1 in
    --prefix) prefix=${2:-} && [ $# -gt 1 ] && shift ;;
    --prefix=*) prefix=${1#*=} ;;
    -minimal | --minimal) flavour=minimal ;;
    -sasl | --sasl) flavour=sasl ;;
    --force) force=yes ;;
    --uninstall) action=uninstall ;;
    -h | --help) usage && exit 0 ;;
    *) stop 2 "unknown argument $1" 'add --help to see the usage' ;;
  esac
  shift
done
case $prefix in
  '') stop 2 '--prefix needs a folder' "give one, such as --prefix /opt/$name" ;;
  /*) ;;
  *) prefix=$PWD/$prefix ;;
esac
check_prefix
existing=$prefix
$action
exit 0
