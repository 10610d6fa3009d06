#!/bin/sh
# Links for Rust with the target's compiler. Rust asks for GCC's shared unwinder, which a target may not have.
for word; do
  shift
  if [ "$word" = -lgcc_s ]; then set -- "$@" -lgcc_eh -lgcc; else set -- "$@" "$word"; fi
done
exec @COMPILER@ "$@"
