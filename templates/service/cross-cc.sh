#!/bin/sh
# The target's compiler. Makefiles ask the running Erlang where its headers are, and get the target's in their place.
own=@OWN_ERLANG@
for word; do
  shift
  # make's built-in rules pass this variable to the compiler, and it is set for the sake of precompiled NIFs.
  [ "$word" != "${TARGET_ARCH:-/}" ] || [ -e "$word" ] || continue
  case $word in *"$own"/*) word=${word%%"$own"/*}@TARGET_ERLANG@/${word#*"$own"/} ;; esac
  set -- "$@" "$word"
  # A shared libssl would bring libcrypto along. The sysroot's is an archive.
  [ "$word" != -lssl ] || set -- "$@" -lcrypto
  # Debian compiles libz.a for programs. It goes into a NIF only if its symbols stay inside.
  case $word in -lz | -l:libz.a | */libz.a) set -- "$@" -Wl,--exclude-libs,libz.a ;; esac
done
atomics=@ATOMICS@
if [ -n "$atomics" ]; then
  case " $* " in
    *' -c '* | *' -E '* | *' -S '*) ;;
    *' -o '*)
      library=$(@COMPILER@ -print-file-name=libatomic.a)
      [ ! -f "$library" ] || set -- "$@" -Xlinker "$library"
      ;;
  esac
  set -- -include "$atomics" "$@"
fi
exec @COMPILER@ "$@"
