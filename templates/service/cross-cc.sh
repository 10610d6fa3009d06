#!/bin/sh
# The target's compiler. Makefiles ask the running Erlang where its headers are, and get the target's in their place.
own=@OWN_ERLANG@
for word; do
  shift
  case $word in *"$own"/*) word=${word%%"$own"/*}@TARGET_ERLANG@/${word#*"$own"/} ;; esac
  set -- "$@" "$word"
done
exec @COMPILER@ "$@"
