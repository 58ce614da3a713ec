# shellcheck shell=sh
# The lab's first process. It starts in the lab's folder, in new mount, network and PID namespaces,
# so that when it ends nothing of the lab is left. Its argument is a folder of extra programs, or nothing.
set -eu
PATH=/usr/sbin:/usr/bin:/sbin:/bin

read -r status </proc/self/stat # still the machine's /proc, with the id that the controller sees
echo "$status" >process.new && mv process.new process
mount -t proc proc /proc
if [ -n "$1" ]; then
    (cd "$1" && mount -t overlay overlay -o lowerdir=usr:/usr /usr)
fi

mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/lab
mount --no-canonicalize --bind . /run/lab
cd /run/lab
# Logins get a plain shell and an empty home, whatever this machine's accounts say.
mount --bind passwd /etc/passwd
mount --bind group /etc/group
[ ! -e /etc/shadow ] || mount --bind shadow /etc/shadow

ip -batch network
echo 1 >/proc/sys/net/ipv4/ip_forward
[ ! -e outside ] || sh -e outside

while read -r _ place; do
    mkdir "$place"
    ! grep -qsw pids "$place/cgroup.controllers" || echo '+cpu +memory +pids' >"$place/cgroup.subtree_control"
done <cgroups
places=$(cut -d' ' -f2- cgroups)

hosts=
for folder in hosts/*; do
    host=${folder#hosts/}
    mkdir -p "/run/disks/$host"
    nsenter "--net=/run/netns/$host" unshare --mount --uts --ipc --pid --kill-child --mount-proc sh host.sh "$host" &
    echo $! >"$folder/process"
    hosts="$hosts $!"
done
for folder in hosts/*; do
    until [ -e "$folder/sshd.pid" ]; do
        kill -0 "$(cat "$folder/process")"
        sleep 0.02
    done
done
: >ready

# Deleting the state folder also ends the lab.
while [ -e process ]; do sleep 1; done
# shellcheck disable=SC2086
kill -KILL $hosts || true
sleep 1
echo "$places" | while read -r place; do [ -z "$place" ] || find "$place" -type d -delete; done
