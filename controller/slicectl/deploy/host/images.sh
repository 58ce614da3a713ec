# shellcheck shell=sh
# The catalogue's images, by digest. Each guest's folder has a link to its own, so no books can take it away.

IMAGES=$DATA/${PREFIX}image-
IDLE_DAYS=7

# Arguments: a digest, and its kind. The image comes on standard input, and appears whole or not at all.
receive_image() {
    part=$DATA/${PREFIX}arriving-$1
    mkdir -p "$part" && exec 7<"$part" && flock 7 || return
    [ ! -d "$IMAGES$1" ] || { rmdir "$part" 2>/dev/null; cat >/dev/null; return; } # another slice has brought it
    trap 'erase "$part"' EXIT
    chmod 700 "$part" && erase "$part/root" && cat >"$part/disk.qcow2" || return
    [ "$(sha256sum <"$part/disk.qcow2")" = "$1  -" ] || { echo "the image did not arrive whole" >&2 && return 1; }
    if [ "$2" = root ]; then
        mkdir "$part/root" && tar -x -z -p --numeric-owner --xattrs --xattrs-include=security.capability \
            --warning=no-timestamp -f "$part/disk.qcow2" -C "$part/root" && rm "$part/disk.qcow2" || return
    else
        chmod 755 "$part" # for QEMU. A root has setuid programs, and stays closed to the host's users
    fi
    sync -f "$part" && mv -T "$part" "$IMAGES$1"
}

# Arguments: a guest's folder, and a digest.
use_image() { touch -c "$IMAGES$2" && { [ -L "$1/image" ] || ln -sT "$2" "$1/image"; }; }

observe_images() { for path in "$IMAGES"*; do [ ! -d "$path" ] || echo "@image ${path#"$IMAGES"}"; done; }

# Arguments: the digests that the books know. Those stay for some days after a guest last had them.
clear_images() {
    used=$(readlink "$DATA"/*/image "$DATA"/*/*/image || true)
    for path in "$IMAGES"*; do
        digest=${path#"$IMAGES"}
        [ -d "$path" ] || continue
        case $used in *"$digest"*) touch -c "$path" && continue ;; esac
        case $* in *"$digest"*) [ -n "$(find "$path" -maxdepth 0 -mtime +$IDLE_DAYS)" ] || continue ;; esac
        erase "$IMAGES-gone" && mv -T "$path" "$IMAGES-gone" && erase "$IMAGES-gone"
    done
}

# Arguments: a VM's folder, then a command. That runs beside a disk.qcow2 which is merged with its image.
with_whole_disk() {
    folder=$1 whole=$1/whole
    shift
    exec 7<"$folder" && flock 7 && mkdir -p "$whole" || return # one at a time, since it takes room
    trap 'rm -rf "$whole"' EXIT
    trap 'exit 1' HUP TERM PIPE
    qemu-img convert -f qcow2 -O qcow2 "$folder/disk.qcow2" "$whole/disk.qcow2" && (cd "$whole" && "$@")
}

pack_vm_image() { with_whole_disk "$DATA/$SLICE/$1.vm" cat disk.qcow2; }
