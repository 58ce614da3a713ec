# shellcheck shell=sh
# What slicectl does on a host. This folder is sent with every script, so hosts need no agent.
# PREFIX starts the name of everything that is ours, and DATA is where guests' files live.
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
export PATH LC_ALL=C
RUN=/run/slicectl
umask 022

# A script outlives a controller that is killed, so the next one waits for it.
take_turn() {
    mkdir -p $RUN && exec 9<$RUN || exit 1
    flock -w 120 9 || { echo "an earlier script is still running here" >&2; exit 1; }
}

# One slice's failure does not stop the others. AT names the guest that the current step is for, if any.
change_slice() {
    SLICE=$PREFIX$1
    said=$(set -e; AT=; trap 'await_boots; printf "\n@at %s\n" "$AT"' EXIT; change 2>&1 </dev/null)
    # shellcheck disable=SC2181 # in a condition, set -e would be ignored
    if [ $? = 0 ]; then
        printf '%s\n' "$said"
    else
        printf '@failed %s %s %s\n' "$1" "${said##*@at }" "$(printf %s "${said%@at *}" | grep -av '^@' | tr '\n' ' ')"
        printf '%s\n' "$said" | grep -a '^@egress-' || true
    fi
}

all_slices() {
    for path in "/run/netns/$PREFIX"* "$RUN/$PREFIX"* "$DATA/$PREFIX"*; do
        case ${path##*/"$PREFIX"} in *[!0-9]* | '') ;; *) echo "${path##*/"$PREFIX"}" ;; esac
    done | sort -u
}

observe() {
    interfaces=$(ip -j link show) || exit 1
    printf '@interfaces %s\n' "$interfaces"
    observe_claim
    observe_aside
    observe_images
    for serial; do
        SLICE=$PREFIX$serial
        [ -e "/run/netns/$SLICE" ] || [ -e "$RUN/$SLICE" ] || [ -e "$DATA/$SLICE" ] || continue
        echo "@slice $serial"
        observe_record
        observe_guests
        observe_links
    done
}

erase() { rm -rf "$@" 2>/dev/null || { chmod -R u+rwx "$@" 2>/dev/null; rm -rf "$@"; }; }

# It erases no guest: one that is still here is set aside.
remove_slice() {
    for each in $(all_guests); do set_aside "$each"; done
    [ ! -e "/run/netns/$SLICE" ] || ip netns del "$SLICE"
    erase "$DATA/$SLICE" "$RUN/$SLICE"
}

# Arguments: the name and size of a download, which comes on standard input.
receive() {
    mkdir -p "$DATA/$SLICE/downloads" && part=$(mktemp "$DATA/$SLICE/part.XXXXXX") && cat >"$part" &&
        [ "$(wc -c <"$part")" = "$2" ] && chmod 644 "$part" && mv "$part" "$DATA/$SLICE/downloads/$1"
}
