# shellcheck shell=sh disable=SC2154
# The files of guests that ended without being deleted. Each guest's are one folder, beside those of the slices.

ASIDE=${PREFIX}aside-

# One rename, so that a crash leaves the files in one place or the other, and a full disk does not stand in the way.
set_aside() {
    halt_guest "$1"
    for folder in "$1" "$1.vm"; do
        [ -d "$DATA/$SLICE/$folder" ] || continue
        aside=$ASIDE${SLICE##*-}-$folder-$(cut -c1-8 /proc/sys/kernel/random/uuid)
        ln -f "$DATA/$SLICE/record" "$DATA/$SLICE/$folder/record" 2>/dev/null || true
        mv -T "$DATA/$SLICE/$folder" "$DATA/$aside"
        describe_aside "$aside"
    done
}

# Its size is measured once.
describe_aside() {
    { read -r mib <"$DATA/$1/size"; } 2>/dev/null || {
        mib=$(timeout 20 du -sm "$DATA/$1" 2>/dev/null | cut -f1)
        { echo "${mib:=0}" >"$DATA/$1/size"; } 2>/dev/null || true
    }
    echo "@aside $1 $mib"
}

observe_aside() {
    set -- "$DATA/$ASIDE"*
    [ -d "$1" ] || return 0
    for path; do describe_aside "${path##*/}"; done
    df -Pm "$DATA" | awk 'NR == 2 { print "@free", $4 }'
}

erase_aside() { for folder; do erase "$DATA/$folder" || return; done; }

# Arguments: its folder, and the guest's user id. Writes an archive that is of use by itself.
pack_aside() {
    [ -d "$DATA/$1" ] || { echo "the files are no longer there" >&2; return 1; }
    if [ -e "$DATA/$1/disk.qcow2" ]; then
        with_whole_disk "$DATA/$1" tar -c disk.qcow2
    else
        apart pack_for_owner "$DATA/$1" "$2"
    fi
}
