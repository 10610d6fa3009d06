#!/bin/sh
[ ! -e /run/udev/control ] || { udevadm control --reload && udevadm trigger --settle --name-match=/dev/full; }
