#!/busybox sh
# The initramfs: mounts the first disk, and starts the system on it.
set -e
/busybox mkdir -p /dev /root
/busybox mount -t devtmpfs dev /dev
exec </dev/console >/dev/console 2>&1
for module in $(/busybox cat /modules); do /busybox insmod "/$module"; done
until [ -b /dev/vdb ]; do /busybox sleep 0.1; done
/busybox mount -t ext4 /dev/vda /root
/busybox mount --move /dev /root/dev
[ -e /root/etc/machine-id ] || /busybox chroot /root /usr/local/sbin/first-boot
exec /busybox switch_root /root /sbin/init
