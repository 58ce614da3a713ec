# shellcheck shell=sh disable=SC2016
# Boots the lab's VM image. cloud-init would take minutes under emulation, so this reads the keys that slicectl sends.
export PATH=/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /run
mount -t devtmpfs dev /dev
mkdir /dev/pts && mount -t devpts devpts /dev/pts
mount -t cgroup2 cgroup2 /sys/fs/cgroup
mount -t iso9660 -o ro /dev/vdb /seed
ip link set dev lo up
acpid

device_of() { dirname "$(grep -l "$1" /sys/class/net/*/address)" | cut -d/ -f5; }
write_file() {
    mkdir -p "$(dirname "$1")"
    [ "$3" = true ] || : >"$1"
    echo "$4" | base64 -d >>"$1" && chmod "$2" "$1"
}

first_boot=false
cmp -s /seed/meta-data /etc/instance || first_boot=true
eval "$(sed 1d /seed/user-data | cat /seed/meta-data /seed/network-config - | jq -rs --argjson first $first_boot '
    @sh "hostname \(.[0]["local-hostname"])",
    (.[1].ethernets[] | .["set-name"] as $name |
        @sh "ip link set dev $(device_of \(.match.macaddress)) name \($name) up",
        (.addresses[] | @sh "ip address add \(.) dev \($name)"),
        (.routes[]? | @sh "ip route add \(.to) via \(.via) dev \($name)")),
    .[2].bootcmd[],
    (.[2] | select($first) |
        (.write_files[] | @sh "write_file \(.path) \(.permissions // "644") \(.append) \(.content)"),
        (.users[].ssh_authorized_keys[] | @sh "write_file /root/.ssh/authorized_keys 600 true \(. + "\n" | @base64)"))')"
chown 0:0 /root && chmod 700 /root && cp /seed/meta-data /etc/instance
sync
dropbear -R -s
for script in /var/lib/cloud/scripts/per-boot/*; do [ ! -x "$script" ] || "$script"; done
