# shellcheck shell=sh
# Which books this host obeys, and what it can tell books that take over.

# It outlasts every slice, or stale books could take a host that is empty.
CLAIM=$DATA/.${PREFIX}claim

# Arguments: a term, and its leader. Ends the script if other books have taken over.
require_lead() {
    { read -r term leader event _ <"$CLAIM"; } 2>/dev/null || term=0
    if [ "$term" -gt "$1" ] || { [ "$term" = "$1" ] && [ "$leader" != "$2" ]; }; then
        echo "it obeys other books, which have taken over" >&2
        exit 1
    fi
}

# Arguments: the same, then a command.
as_leader() { require_lead "$1" "$2" && shift 2 && "$@"; }

# Arguments: the same, then the number and time of those books' latest event.
# The line is written in place, which a full disk allows.
obey() {
    require_lead "$@"
    [ "$term" -lt "$1" ] || [ "$event" -lt "$3" ] || return 0
    { { [ -d "$DATA" ] || mkdir -p "$DATA"; } && printf '%-99s\n' "$*" 1<>"$CLAIM"; } 2>/dev/null || true
}

observe_claim() { ! { read -r claim <"$CLAIM"; } 2>/dev/null || echo "@claim $claim"; }

# Slices that bear another mark, and whether each has guests here.
observe_other_marks() {
    for path in /run/netns/slicectl-* "$DATA"/slicectl-*; do
        case ${path##*/} in "$PREFIX"* | *-*-*[!0-9]* | 'slicectl-*') continue ;; esac
        set -- "$path"/g*
        if [ -e "$1" ]; then echo "@other ${path##*/} guests"; else echo "@other ${path##*/}"; fi
    done
}

# Arguments: the digest and the text of the slice's record. A full disk must not keep a guest from starting.
keep_record() {
    record=$DATA/$SLICE/record
    {
        mkdir -p "$DATA/$SLICE" && (umask 077 && printf '%s\n' "$1" "$2" >"$record.new") && mv "$record.new" "$record"
    } 2>/dev/null || rm -f "$record.new"
}

# For geni-get.
keep_manifest() {
    manifest=$DATA/$SLICE/downloads/manifest
    { mkdir -p "${manifest%/*}" && printf %s "$1" >"$manifest.new" && mv "$manifest.new" "$manifest"; } 2>/dev/null ||
        rm -f "$manifest.new"
}

observe_record() { ! { read -r digest <"$DATA/$SLICE/record"; } 2>/dev/null || echo "@record $digest"; }

# Arguments: folders of slices, or of what is set aside.
print_records() {
    for folder; do [ ! -f "$DATA/$folder/record" ] || echo "@text $folder $(sed 1d "$DATA/$folder/record")"; done
}
