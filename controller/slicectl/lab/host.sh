# shellcheck shell=sh
# The first process of one lab host. It starts in the lab's folder; its argument names the host's.
set -eu

exec 3<"/run/disks/$1"
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/lab /run/disk /run/home /run/sshd /run/netns /run/slicectl
mount --no-canonicalize --bind . /run/lab
mount --no-canonicalize --bind /proc/$$/fd/3 /run/disk
exec 3<&-
mount --bind /run/netns /run/netns && mount --make-shared /run/netns

# The host sees only its own devices, and only its own part of the lab's cgroups.
mkdir /run/cgroup && mount -t tmpfs -o mode=755 tmpfs /run/cgroup
while read -r hierarchy place; do
    mkdir -p "$place/$1" "/run/cgroup/$hierarchy" && mount --bind "$place/$1" "/run/cgroup/$hierarchy"
done </run/lab/cgroups
mount -t sysfs sysfs /sys || true
[ ! -d /sys/fs/cgroup ] || mount --rbind /run/cgroup /sys/fs/cgroup

# What root changes on the host stays there, in memory.
if [ "$(id -u)" = 0 ]; then
    for folder in etc var home; do
        own=/run/layers/$folder
        mkdir -p $own/upper $own/work
        mount -t overlay overlay -o "lowerdir=/$folder,upperdir=$own/upper,workdir=$own/work" /$folder ||
            mount --rbind -o ro /$folder /$folder
    done
    mount --rbind -o ro /usr /usr
    cp /run/lab/passwd /run/lab/shadow /run/lab/group /run/lab/gshadow /etc 2>/dev/null || true
    # libvirt looks up its own name, and would wait for a name server that the lab cannot reach.
    rm -f /etc/resolv.conf 2>/dev/null && echo "127.0.0.1 localhost $(cat "/run/lab/hosts/$1/hostname")" >/etc/hosts || true
    [ ! -e /run/lab/resolv.conf ] || install -m 644 /run/lab/resolv.conf /etc
fi

cd "/run/lab/hosts/$1"
hostname "$(cat hostname)"
[ ! -e /run/lab/outside ] || echo 0 0 >/proc/sys/net/ipv4/ping_group_range # as the playbook allows
{ ip -batch network && cat wiring rates | tc -batch -; } ||
    { echo "The lab's cables need a kernel with veth, ifb, tbf, htb, u32 and mirred."; exit 1; }
while ip link show type veth | grep -q NO-CARRIER; do sleep 0.1; done # the other ends come up in parallel

# Open to all, as udev leaves it.
if [ "$(id -u)" = 0 ] && [ -c /dev/net/tun ] && mount -t tmpfs -o mode=755 tmpfs /dev/net; then
    mknod -m 666 /dev/net/tun c 10 200 || umount /dev/net
fi

if [ -e libvirtd.conf ]; then
    # A /dev without KVM: a lab's VMs are emulated, and so behave alike on every machine.
    mkdir /run/dev && mount -t tmpfs -o mode=755 tmpfs /run/dev
    (cd /dev && cp -a --parents null zero full random urandom tty net/tun /run/dev)
    (cd /run/dev && mkdir pts shm && ln -s pts/ptmx ptmx && ln -s /proc/self/fd fd)
    mkdir /run/devices && mount --bind /dev /run/devices
    seq -f /run/devices/loop%g 0 1023 | xargs ln -s -t /run/dev /run/devices/loop-control
    mount --move /run/dev /dev && mount -t devpts -o newinstance,ptmxmode=666 devpts /dev/pts
    for folder in /etc/libvirt /var/lib/libvirt /var/log/libvirt /var/cache/libvirt; do
        mkdir -p $folder && mount -t tmpfs -o mode=755 tmpfs $folder
    done
    cp libvirtd.conf qemu.conf /etc/libvirt
    mkdir -p /etc/slicectl /etc/ssh
    cp /run/lab/key /etc/slicectl/migration_key && cp /run/lab/known_hosts /etc/ssh/ssh_known_hosts
    libvirtd --daemon
fi

if [ -e power_on ]; then
    { sh -e power_on >qemu.log 2>&1 || true; : >off; } &
fi

[ ! -e sshd_config ] || /usr/sbin/sshd -f "$PWD/sshd_config" -E "$PWD/sshd.log"
[ -e sshd_config ] || : >sshd.pid

while :; do sleep 86400 & wait; done
