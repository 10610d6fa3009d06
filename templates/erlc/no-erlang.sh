#!/bin/sh
# Stands in for a bootstrap's programs until the emulator is built, so that make never takes this machine's own Erlang.
case $1 in
  */find_cross_ycf) echo "${0%/*}/yielding_c_fun" ;;
  *) echo "${0##*/}: this tree has no Erlang until \`otp-cross boot\` has built its emulator" >&2; exit 1 ;;
esac
