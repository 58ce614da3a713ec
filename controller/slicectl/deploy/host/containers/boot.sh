# shellcheck shell=sh disable=SC2154
# Guests that are OCI containers. We put the root together, and crun does the rest by the guest's config.json.

# Before a guest is stopped that could not be started again.
require_runtime() {
    command -v crun >/dev/null && command -v mke2fs >/dev/null && return
    echo "the host lacks crun or mke2fs: run the hosts' playbook again"
    return 1
}

# Arguments: guest, its host name, user id, a folder whose programs it borrows or the digest of its image, then MiB
# for each of its disks. Two boot at once for each core, and `await_container` says how it went.
start_container() {
    [ $((begun = ${begun-0} + 1)) -le $((2 * ${cores:=$(nproc)})) ] || { await_boots && begun=1; }
    (boot_container "$@" && echo @up) >"$RUN/$SLICE/boot-$1" 2>&1 &
    booting="${booting-} $!"
}

# Only these, since relays run in the background too.
await_boots() {
    for job in ${booting-}; do wait "$job" || true; done
    booting=
}

await_container() {
    await_boots
    is_up=false
    while read -r line; do
        if [ "$line" = @up ]; then is_up=true; else echo "$line"; fi
    done <"$RUN/$SLICE/boot-$1"
    $is_up
}

boot_container() {
    guest=$1 name=$2 own=$RUN/$SLICE/$1
    shift 2
    prepare_scope "$guest" --slice=slicectl.slice "$([ ! -e "$own/limits" ] || cat "$own/limits")"
    # The guest writes this, so it is kept short, and nothing in it can pass for a line of ours.
    report=$(
        join_cgroups "$guest" && apart launch_container "$guest" "$@" 3>&1 2>&1 9<&- >/dev/null </dev/null |
            timeout 120 head -c 8000 | tr -c '\n -?A-Z_a-z' ' '
    ) || true
    [ ! -s "$own/pid" ] || record_process "$guest/process" "$(cat "$own/pid")" || true
    [ "$report" != ready ] || return 0
    if echo "$report" | grep -qx ready; then
        echo "$report" | sed -n '1,20s/^note \(.\{1,200\}\).*/\1/p' | while read -r line; do note "$guest" "$line"; done
        return
    fi
    echo "guest $name did not start: $(echo "$report" | grep -v '^note ' | tail -c 300)"
    stop_guest "$guest"
    return 1
}

# What is mounted here reaches the guest locked: it can neither unmount it nor make it writable.
launch_container() {
    guest=$1 own=$RUN/$SLICE/$1 slices_user=$2 base=$3
    shift 3
    open_files "$DATA/$SLICE/$guest" "$slices_user" "$@"
    unfold_long_paths
    [ -n "$range" ] || echo "note it has only one user, and its disk is not limited, since slicectl is not root there" >&3
    [ -z "$range" ] || [ "$1" = 0 ] || [ "$place" != "$home" ] ||
        echo "note its disk is not limited, since it was made on a host without loop devices" >&3
    open_user_namespace
    rootfs=$own/rootfs
    mkdir -p "$rootfs" "$place/work" "$DATA/$SLICE/downloads"
    chgrp "$gid" "$own" && chmod 750 "$own"
    case $base in /*) borrow_programs "$base" ;; *) lay_over_image "$base" && delegate_cgroup "$guest" ;; esac
    attach .slicectl "$own/shared" bind,ro
    attach .downloads "$DATA/$SLICE/downloads" bind,ro
    number=0
    shift
    for _; do [ -d "$place/stores/store$((number += 1))" ] || own_folders "$place/stores/store$number"; done
    ln -s "$place/stores" "$own/stores"
    if [ -c /dev/net/tun ]; then ln -s /dev/net/tun "$own/tun"; else ln -s /dev/null "$own/tun"; fi
    [ -n "$range" ] || { mv "$own/one-user.json" "$own/config.json" && : >"$own/has-one-user"; }
    hide_cgroups
    exec crun --root "$own/crun" --cgroup-manager disabled \
        run --detach --preserve-fds 1 --bundle "$own" --pid-file "$own/pid" guest
}

# The guest has its limits already, and crun refuses a host that has both versions of cgroups.
hide_cgroups() { is_unified || mount -n -t tmpfs tmpfs "$CGROUPS"; }

own_folders() { mkdir -p "$@" && chown -h "$uid:$gid" "$@"; }

# An earlier life, or the image, may have left something else at a mount point.
make_mount_point() {
    [ ! -d "$rootfs/$1" ] || [ -L "$rootfs/$1" ] || return 0
    { [ ! -e "$rootfs/$1" ] && [ ! -L "$rootfs/$1" ]; } || rm "$rootfs/$1" || return
    mkdir "$rootfs/$1"
}

# Arguments: a place in the root, what to mount there, and how.
attach() { make_mount_point "$1" && mount -n -o "$3" "$2" "$rootfs/$1"; }

# Arguments: the lower folder, the upper one, and where. Its marks are such as the guest's own rights can copy.
overlay() { mount -n -t overlay -o "lowerdir=$1,upperdir=$2,workdir=$place/work,userxattr,index=off" overlay "$3"; }

lay_over_image() {
    use_image "$home" "$1"
    lower=$IMAGES$1/root
    [ -z "$range" ] || { mkdir "$own/image" && mount_with_own_ids "$lower" "$own/image" && lower=$own/image; } || return
    overlay "$lower" "$place/root" "$rootfs"
}

# The lender's files keep their owner, whom the guest does not know, so it can read no more than anyone can.
borrow_programs() {
    mount -n --bind "$place/root" "$rootfs"
    make_mount_point usr
    # Only if they are wrong, since on a full disk they could not be made again.
    [ -L "$rootfs/bin" ] && [ "$(cd "$rootfs" && readlink bin sbin lib lib64 | tr '\n' ' ')" = 'usr/bin usr/sbin usr/lib usr/lib64 ' ] ||
        (cd "$rootfs" && rm -rf bin sbin lib lib64 && ln -s usr/bin usr/sbin usr/lib usr/lib64 .)
    # Only before the guest has had it, since it could leave links there.
    [ -n "$(ls -A "$place/usr")" ] || (cd "$place/usr" && own_folders bin sbin lib libexec include share local src) || true
    overlay "$1/usr" "$place/usr" "$rootfs/usr" 2>/dev/null || attach usr "$1/usr" bind,ro
    for entry in local src; do [ ! -e "$rootfs/usr/$entry" ] || attach "usr/$entry" "$place/$entry" bind; done
    for entry in alternatives protocols services; do
        if [ -e "$1/etc/$entry" ]; then ln -s "$1/etc/$entry" "$own/$entry"; else ln -s /dev/null "$own/$entry"; fi
    done
}

# Arguments: guest, our end, its end, its MAC address.
plug() {
    find_guest "$1"
    set -- "$2" link add name "$2" type veth peer name "$3" address "$4" netns "$pid"
    stale=$1
    shift
    inside ip "$@" 2>/dev/null || { inside ip link del dev "$stale" 2>/dev/null || true; inside ip "$@"; }
}

# Arguments: guest, its interface, then addresses and subnet@gateway routes.
open_port() {
    find_guest "$1"
    inner=$2
    shift 2
    {
        echo "link set dev $inner up"
        for entry; do
            case $entry in
                *@*) echo "route replace ${entry%@*} via ${entry#*@} dev $inner onlink" ;;
                *:*) echo "address replace $entry dev $inner nodad" ;;
                *) echo "address replace $entry broadcast + dev $inner" ;;
            esac
        done
    } | nsenter --target "$pid" --net ip -batch -
}

# The guest starts them itself, so that they have its limits. Our init waits for the signal, and systemd for the file.
begin_services() {
    find_guest "$1"
    furnish "$1" begun '' && share "$1" begun ''
    kill -USR1 "$pid"
}

enter_container() {
    require_guest "$1"
    guest=$1 own=$RUN/$SLICE/$1 keep=
    shift
    # shellcheck disable=SC2016
    set -- sh -c 'cd /root; exec "$@"' sh "$@"
    join_cgroups "$guest" || return
    # Only crun can give a command the filter that stands in for other users.
    [ ! -e "$own/has-one-user" ] || { apart enter_through_crun "$own" "$@"; return; }
    is_root || keep=--preserve-credentials
    exec env -i "PATH=$PATH" HOME=/root LANG=C.UTF-8 TERM="${TERM:-dumb}" \
        nsenter --target "$pid" $keep --user --mount --pid --net --uts --ipc --cgroup --root --wd -- "$@"
}

enter_through_crun() {
    own=$1
    shift
    hide_cgroups
    terminal= && [ ! -t 0 ] || terminal=--tty
    exec crun --root "$own/crun" --cgroup-manager disabled exec $terminal \
        --env "PATH=$PATH" --env HOME=/root --env LANG=C.UTF-8 --env "TERM=${TERM:-dumb}" guest "$@"
}
