# shellcheck shell=sh
# A container's users. Its root is its slice's own user id, and its other ids are a range that the host gives it alone.

FIRST_RANGE=$((0x71000000)) RANGES=3800 RANGE=65536 # above the slices' ids, and below 2^31

# Arguments: a container's folder, and its slice's user id. Sets `uid`, `gid`, and `range` where there is one.
take_ids() {
    uid=$2 gid=$2 range=
    read -r _ _ known_ids </proc/self/uid_map
    if ! is_root; then
        uid=$(id -u) gid=$(id -g)
    elif [ "$known_ids" != 4294967295 ]; then # the host is itself a container
        uid=65534 gid=65534
    else
        [ -L "$1/ids" ] || claim_range "$1" || return
        range=$(readlink "$1/ids")
    fi
}

# It is kept as a link, which a full disk allows.
claim_range() (
    exec 8<"$DATA" && flock 8 || exit
    taken=" $(readlink "$DATA"/*/ids "$DATA"/*/*/ids | tr '\n' ' ')" number=0
    while [ $((number += 1)) -le $RANGES ]; do
        first=$((FIRST_RANGE + (uid + number) % RANGES * RANGE))
        case $taken in *" $first "*) ;; *) exec ln -sT $first "$1/ids" ;; esac
    done
    echo "the host has no user ids left for another container" >&2
    exit 1
)

# As file 6. The slice's user makes it, so that the kernel charges what the guest uses to that user and not to root.
open_user_namespace() {
    unprivileged "$uid"
    # shellcheck disable=SC2016,SC2086,SC2154
    holder=$(setsid -f setpriv $demote unshare --user sh -c 'echo $$; exec sleep 30 >&- 2>&-' 9<&- </dev/null)
    [ -n "$holder" ] || return
    map_ids "$uid" >"/proc/$holder/uid_map" && map_ids "$gid" >"/proc/$holder/gid_map" &&
        exec 6<"/proc/$holder/ns/user" && kill "$holder"
}

# The kernel takes a map only in one write.
map_ids() { if [ -n "$range" ]; then printf '0 %s 1\n1 %s %s\n' "$1" $((range + 1)) $((RANGE - 1)); else echo "0 $1 1"; fi; }

# Runs a command with the rights of the container's root, and no more, in the folder `place`.
as_owner() (
    keep=
    is_root || keep=--preserve-credentials
    # shellcheck disable=SC2154
    open_user_namespace && exec nsenter --user=/proc/self/fd/6 $keep env -C "$place" "$@"
)

# Arguments: a folder, and where to show it with the ids of file 6. util-linux can do this only from 2.39.
mount_with_own_ids() {
    python3 -IS - "$@" <<'END'
import ctypes, os, struct, sys
OPEN_TREE, MOVE_MOUNT, MOUNT_SETATTR, HERE, CLONE, EMPTY_PATH, READ_ONLY, IDMAP = 428, 429, 442, -100, 1, 0x1000, 1, 1 << 20
def call(*arguments):
    result = ctypes.CDLL(None, use_errno=True).syscall(*(a if type(a) is bytes else ctypes.c_long(a) for a in arguments))
    if result < 0:
        sys.exit("images need Linux 5.19, and a file system with idmapped mounts: " + os.strerror(ctypes.get_errno()))
    return result
tree = call(OPEN_TREE, HERE, os.fsencode(sys.argv[1]), CLONE)
call(MOUNT_SETATTR, tree, b"", EMPTY_PATH, struct.pack("4Q", READ_ONLY | IDMAP, 0, 0, 6), 32)
call(MOVE_MOUNT, tree, b"", HERE, os.fsencode(sys.argv[2]), 4)
END
}
