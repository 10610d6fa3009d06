#!/bin/sh
# Given a target, cargo puts its products in target/TARGET/PROFILE. Makefiles and Rustler before 0.37 look for them in
# target/PROFILE, under the names that they have on Linux, so they are copied there.
cargo=@CARGO@
case " $* " in *' --target '* | *' --target='*) exec "$cargo" "$@" ;; *' build '* | *' b '* | *' rustc '*) ;; *) exec "$cargo" "$@" ;; esac
"$cargo" "$@" || exit
manifest='' folder='' last=''
for word; do
  case $last:$word in
    --manifest-path:*) manifest=$word ;;
    *:--manifest-path=*) manifest=${word#*=} ;;
    --target-dir:*) folder=$word ;;
    *:--target-dir=*) folder=${word#*=} ;;
  esac
  last=$word
done
case $1 in +*) channel=$1 ;; *) channel='' ;; esac
[ -n "$folder" ] || folder=$("$cargo" $channel metadata --no-deps --offline --format-version 1 ${manifest:+--manifest-path "$manifest"} |
  sed -n 's/.*"target_directory":"\([^"]*\)".*/\1/p')
# A folder outside the copy holds the user's own builds.
case $(realpath -m -- "$folder") in "$OTP_CROSS_COPY"/*) ;; *) exit 0 ;; esac
for file in "$folder/$CARGO_BUILD_TARGET"/*/*; do
  [ -f "$file" ] || continue
  profile=${file%/*} name=${file##*/}
  case $name in *.dll) name=lib${name%.dll}.so ;; *.d) continue ;; esac
  mkdir -p "$folder/${profile##*/}" && cp -pf -- "$file" "$folder/${profile##*/}/$name" || exit
done
