#!/bin/sh
# Calls main/1 as an escript would. The program sees the name that it was started by.
self=$0
[ ! -L "$self" ] || self=$(readlink -f -- "$self") || exit
case $self in */*) ;; *) self=./$self ;; esac
exec "${self%/*}/@CONTROL@" main @PROGRAM_NAME@ "$@"
