#!/bin/sh
# What the packages' own scripts would have done, as far as the job needs it.
set -e
export PATH=/usr/sbin:/usr/bin
# An ordinary user may have unpacked the files.
if [ "$(stat -c %u /etc)" != 0 ]; then find / -xdev -exec chown -h 0:0 {} +; fi
for name in passwd group; do cp "/usr/share/base-passwd/$name.master" "/etc/$name"; done
ln -s mawk /usr/bin/awk
mkdir -p /opt /var/lib/dpkg/updates /etc/systemd/system/multi-user.target.wants
printf '%s: files\n' passwd group shadow hosts >/etc/nsswitch.conf
echo guest >/etc/hostname
echo '127.0.0.1 localhost guest' >/etc/hosts
pwconv
grpconv
ln -s ../otp-cross-job.service /etc/systemd/system/multi-user.target.wants/
# Nobody logs in, and there is no udev to announce a terminal.
for unit in getty.target systemd-logind.service systemd-firstboot.service; do ln -s /dev/null "/etc/systemd/system/$unit"; done
tr -dc 0-9a-f </dev/urandom | head -c 32 >/etc/machine-id
