# shellcheck shell=sh
# What a host really has, as lines of a word and a value. It leaves nothing behind.
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
export PATH LC_ALL=C

echo "cpu $(($(getconf _NPROCESSORS_ONLN) * 1000))"
awk '$1 == "MemTotal:" { print "memory", int($2 / 1024) }' /proc/meminfo
folder=$DATA
until [ -d "$folder" ]; do folder=$(dirname "$folder"); done
df -Pm "$folder" | awk 'NR == 2 { print "storage", $2 }'

programs='ip tc bridge ss crun mke2fs nsenter setpriv flock socat'
! $EGRESS || programs="$programs slirp4netns nft"
! $VMS || programs="$programs virsh qemu-img genisoimage"
for program in $programs; do
    [ -x "$(command -v "$program")" ] || echo "lacks the program $program, which running the hosts' playbook again installs"
done
for path in $IMAGES; do [ -e "$path" ] || echo "lacks the image's $path"; done
if $VMS && ! virsh --connect qemu:///system version >/dev/null 2>&1; then
    echo "lacks a running libvirt"
elif $VMS && ! virsh --connect qemu:///system domcapabilities --virttype kvm >/dev/null 2>&1; then
    echo "lacks KVM, so its VMs are emulated"
fi
for controller in cpu memory pids; do
    grep -qsw $controller /sys/fs/cgroup/cgroup.controllers || [ -w /sys/fs/cgroup/$controller/tasks ] ||
        echo "lacks the $controller cgroup, so its containers have no limits"
done
[ "$(id -u)" != 0 ] || [ -w /dev/loop-control ] || echo "lacks loop devices, so its containers' disks have no limits"
[ -L /bin ] || echo "lacks a merged /usr"
[ -d /proc/sys/net/ipv6 ] || echo "lacks IPv6"
# As a guest starts. AppArmor may allow root what it denies to others.
demote=--inh-caps=-all
[ "$(id -u)" != 0 ] || demote='--reuid=65534 --regid=65534 --clear-groups'
# shellcheck disable=SC2086
setpriv --ambient-caps=-all $demote unshare --map-root-user --net ip link set dev lo up 2>/dev/null ||
    echo "lacks user namespaces for unprivileged users, or AppArmor restricts them"
# In a network namespace that ends with the command.
unshare --net sh -c '
    ip link add name a type veth peer name b || echo "lacks veth"
    ip link add name c type bridge || echo "lacks bridges"
    ip link add link a name d type macvlan || echo "lacks macvlan"
    ip link add name e type vxlan id 1 dstport 4789 || echo "lacks VXLAN"
    { tc qdisc add dev lo ingress && tc filter add dev lo ingress bpf direct-action bytecode "1,6 0 0 2"; } ||
        echo "lacks ingress filters in BPF"
    tc qdisc add dev lo root tbf rate 1mbit burst 4000 latency 50ms || echo "lacks tbf"
    if tc qdisc add dev a root handle 1: htb; then
        tc filter add dev a parent 1: protocol ip u32 match u32 0 0 classid 1:1 || echo "lacks u32 filters"
    else
        echo "lacks htb"
    fi
' 2>/dev/null || echo "lacks the right to make network namespaces"

for device in /sys/class/net/*; do
    ! speed=$(cat "$device/speed" 2>/dev/null) || echo "speed ${device##*/} $speed"
done
printf '@interfaces %s\n' "$(ip -j link show 2>/dev/null || echo '[]')"
