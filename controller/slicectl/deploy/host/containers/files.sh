# shellcheck shell=sh disable=SC2154
# A container's files: `root`, its `stores`, and, where it borrows its programs, its changes to `usr` and that folder's
# `local` and `src`. They are the experimenter's, so they are read and written with no more than the guest's rights.

PARTS='root usr local src stores'

# Arguments: a container's folder, its slice's user id, then the sizes of any disks to make. Run it `apart`.
open_files() {
    home=$1
    mkdir -p "$home" && take_ids "$home" "$2" && chgrp "$gid" "$home" && chmod 750 "$home" || return
    shift 2
    make_disks "$home" "$@" && mount_disks "$home" || return
    # shellcheck disable=SC2086
    (cd "$place" && mkdir -p $PARTS && chown "$uid:$gid" $PARTS)
}

# An overlay's note of where it copied a file from means nothing on another host.
owners_tar() {
    as_owner tar --numeric-owner --xattrs --xattrs-include='user.*' --xattrs-include='system.posix_acl_*' \
        --xattrs-include=security.capability --xattrs-exclude=user.overlay.origin "$@"
}

# These take the arguments of open_files.
pack_container() {
    open_files "$@" && fold_long_paths || return
    if [ -d "$place/deep" ]; then set -- deep; else set --; fi
    # shellcheck disable=SC2086
    owners_tar -c --sparse $PARTS "$@"
}

# With the paths that the guest saw.
pack_for_owner() {
    open_files "$@" && unfold_long_paths || return
    # shellcheck disable=SC2086
    owners_tar -c --sparse $PARTS \
        --transform='s,^local,usr/&,S;s,^src,usr/&,S;s,^stores,blockstores,S;s,^root$,.,S;s,^root/,,S'
}

# tar only warns of an attribute that the file system does not take.
unpack_container() {
    open_files "$@" && make_deep || return
    owners=--same-owner && [ -n "$range" ] || owners=--no-same-owner
    complaint=$(owners_tar -x -p $owners --warning=no-timestamp 2>&1) && [ -z "$complaint" ] && sync -f "$place" && return
    printf '%s\n' "$complaint" | tail -c 300 >&2
    return 1
}

make_deep() { mkdir -p "$place/deep" && chown "$uid:$gid" "$place/deep"; }

# tar cannot unpack a path of over 4,096 bytes. So each folder that lies too deep is moved to deep/N, once deep/N.path
# says where it belongs. The guest is stopped, and they are put back before it starts.
fold_long_paths() {
    long="$(printf '%3000s' '' | tr ' ' '?')*"
    while folded=$([ ! -d "$place/deep" ] || echo deep); do
        # shellcheck disable=SC2086
        set -- find $PARTS $folded -type d -path "$long" -prune
        [ -n "$(as_owner "$@" -print -quit)" ] || return 0
        # shellcheck disable=SC2016
        make_deep && as_owner "$@" -exec sh -ec '
            number=$(ls deep | sort -n | tail -n 1)
            number=${number%.path}
            for path; do
                number=$((${number:-0} + 1))
                printf %s/ "$path" >"deep/$number.path"
                mv -T "$path" "deep/$number"
            done' sh {} + || return
    done
}

unfold_long_paths() {
    [ -d "$place/deep" ] || return 0
    # shellcheck disable=SC2016
    as_owner sh -ec 'for number in $(ls deep | grep -v path | sort -rn); do
        mv -T "deep/$number" "$(cat "deep/$number.path")"
    done' && rm -rf "$place/deep"
}
