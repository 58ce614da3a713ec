# shellcheck shell=sh disable=SC2154,SC3067
# The file systems that keep a container to its size. They are mounted only `apart`, where the host cannot see them
# and so no erasing can stray into them, and they go with the last process that uses them.

# Runs one of these functions with mounts of its own, and after `in_scope` if that is set.
apart() {
    # shellcheck disable=SC2016,SC2086
    LIBRARY=$LIBRARY SLICE=$SLICE ${in_scope-} unshare --mount sh -ec 'eval "$LIBRARY"; "$@"' apart "$@"
}

can_make_disks() { [ -n "$range" ] && [ -w /dev/loop-control ]; }

# Arguments: a container's folder, then MiB for its root and for each blockstore. 0 is no limit.
# A container that has begun in plain folders stays in them.
make_disks() {
    folder=$1 name=root number=0
    shift
    [ ! -d "$folder/root" ] && can_make_disks || return 0
    for mib; do
        [ "$mib" = 0 ] || [ -e "$folder/$name.ext4" ] || complaint=$({
            rm -f "$folder/new.ext4" && (umask 077 && : >"$folder/new.ext4") &&
                mke2fs -q -t ext4 -b 4096 -i 16384 -I 256 -m 0 -O ^resize_inode,sparse_super2 \
                    -E "lazy_itable_init,lazy_journal_init,nodiscard,root_owner=$uid:$gid" "$folder/new.ext4" "${mib}M" &&
                mv "$folder/new.ext4" "$folder/$name.ext4"
        } 2>&1) || { echo "the disk may be full: $(echo "$complaint" | sed -n 1p)" >&2 && return 1; }
        name=store$((number += 1))
    done
}

# Arguments: a file, and where. One that is still attached keeps its device, so it is never mounted twice over.
mount_disk() {
    mkdir -p "$2" && mount -n -t ext4 -o loop,nodev,discard,noinit_itable "$1" "$2" || return
    [ -O "$2/lost+found" ] && rmdir "$2/lost+found" 2>/dev/null || true # the guest could not read it
}

# Arguments: a container's folder. Sets `place` to where its files are.
mount_disks() {
    place=$1
    [ ! -e "$1/root.ext4" ] || { place=$1/files && mount_disk "$1/root.ext4" "$place"; } || return
    for file in "$1"/store*.ext4; do
        name=${file##*/}
        [ ! -e "$file" ] || mount_disk "$file" "$place/stores/${name%.ext4}" || return
    done
}
