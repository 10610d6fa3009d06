#!/busybox sh
# The initramfs: starts the system on the disk that has one, and names the other /dev/job.
set -e
/busybox mkdir -p /dev /root
/busybox mount -t devtmpfs dev /dev
exec </dev/console >/dev/console 2>&1
for module in $(/busybox cat /modules); do /busybox insmod "/$module"; done
until [ -b /dev/vda ] && [ -b /dev/vdb ]; do /busybox sleep 0.1; done
# On s390x the two disks come in either order.
for disk in vda vdb; do
  /busybox mount -t ext4 "/dev/$disk" /root 2>/dev/null || /busybox ln -s "$disk" /dev/job
done
/busybox mount --move /dev /root/dev
[ -e /root/etc/machine-id ] || /busybox chroot /root /usr/local/sbin/first-boot
exec /busybox switch_root /root /sbin/init
