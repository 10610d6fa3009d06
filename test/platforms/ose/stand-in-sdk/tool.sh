#!/bin/sh
# STAND-IN for insert_conf and the lm_* tools, by the name that it is called. It notes each call in ./calls beside it.
set -e
tool=${0##*/}
for elf; do :; done
echo "$tool ${elf##*/}" >>"${0%/*}/calls"
case $tool in
insert_conf) test "$1" = -i; exec <"$2"; section=.lmcon ;;
lm_set_conf) section=LMCONF ;;
*) exit 0 ;;
esac
offset=$(powerpc-linux-gnu-objdump -h "$elf" | awk -v name=$section '$2 == name { print $6 }')
{ echo STAND-IN; cat; } | dd of="$elf" bs=1 seek=$((0x$offset)) conv=notrunc status=none
