# On port 443, the service tells of its migration, its private file, and the device that the udev rule gives its group.
set -ex
udevadm settle
[ "$(stat -L -c '%G %a' /dev/till)" = 'dialout 660' ]
[ "$(stat -c '%U %G %a' /etc/till/till.conf)" = 'root till 640' ]
[ "$(bash -c 'cat </dev/tcp/127.0.0.1/443' | xargs)" = 'migrated made-up-secret ok' ]
