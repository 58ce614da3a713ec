# shellcheck shell=sh disable=SC2154
# A container's files: `root`, and the `local` and `src` of its /usr. They are the experimenter's, so they are read and
# written with no more than the guest's rights.

# Arguments: a container's folder, its user id, then other folders to make. It also sets `demote` for that user.
own_folders() {
    place=$1 uid=$2
    shift 2
    mkdir -p "$place" "$@" && set -- "$place/root" "$place/local" "$place/src" || return
    [ -d "$3" ] || mkdir -m 700 "$@" || [ -d "$3" ] || return
    # Within a container only a few ids exist.
    ! is_root || chown "$uid:$uid" "$@" 2>/dev/null || { uid=65534 && chown "$uid:$uid" "$@"; } || return
    unprivileged "$uid"
}

# In the folder that own_folders was last given.
as_owner() {
    # shellcheck disable=SC2086
    setpriv $demote unshare --map-root-user env -C "$place" "$@"
}

owners_tar() {
    as_owner tar --xattrs --xattrs-include='user.*' --xattrs-include='system.posix_acl_*' \
        --xattrs-include=security.capability "$@"
}

# These two take a container's folder and its user id.
pack_container() {
    own_folders "$1" "$2" && fold_long_paths || return
    if [ -d "$1/deep" ]; then set -- deep; else set --; fi
    owners_tar -c --sparse root local src "$@"
}

# tar only warns of an attribute that the file system does not take.
unpack_container() {
    own_folders "$1" "$2" && make_deep || return
    complaint=$(owners_tar -x -p --no-same-owner --warning=no-timestamp 2>&1) && [ -z "$complaint" ] && return
    printf '%s\n' "$complaint" | tail -c 300 >&2
    return 1
}

make_deep() { mkdir -p "$place/deep" && { ! is_root || chown "$uid:$uid" "$place/deep"; }; }

# tar cannot unpack a path of over 4,096 bytes. So each folder that lies too deep is moved to deep/N, once deep/N.path
# says where it belongs. The guest is stopped, and they are put back before it starts.
fold_long_paths() {
    long="$(printf '%3000s' '' | tr ' ' '?')*"
    while folded=$([ ! -d "$place/deep" ] || echo deep); do
        # shellcheck disable=SC2086
        set -- find root local src $folded -type d -path "$long" -prune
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
