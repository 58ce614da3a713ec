# shellcheck shell=sh
# What containers and VMs have in common. $RUN/$SLICE/GUEST holds what lasts for one boot, and only we write there.

all_guests() {
    for path in "$RUN/$SLICE"/g* "$DATA/$SLICE"/g*; do
        path=${path%.vm}
        [ "${path##*/}" = 'g*' ] || echo "${path##*/}"
    done | sort -u
}

is_vm() { [ -d "$DATA/$SLICE/$1.vm" ] || [ -e "$RUN/$SLICE/$1/domain.xml" ]; }

# Sets `started` for a live process. With its id, that tells it from any later one.
process_start() {
    status=
    { while read -r line; do status=$line; done <"/proc/$1/stat"; } 2>/dev/null # its name may have several lines
    [ -n "$status" ] || return 1
    # shellcheck disable=SC2086
    set -- ${status##*) }
    [ "$1" != Z ] && started=${20}
}

# Arguments: a file, and a process id.
record_process() { process_start "$2" && echo "$2 $started" >"$RUN/$SLICE/$1"; }

# Sets `pid` to the recorded process, if it still runs.
find_process() {
    { read -r pid recorded <"$RUN/$SLICE/$1"; } 2>/dev/null || return 1
    process_start "$pid" && [ "$started" = "$recorded" ]
}

find_guest() { find_process "$1/process"; }

# Arguments: seconds, then a command that is tried until it succeeds.
within() {
    tries=$(($1 * 100))
    shift
    until "$@"; do
        [ $((tries -= 1)) -gt 0 ] || return 1
        sleep 0.01
    done
}

# shellcheck disable=SC3067 # dash and BusyBox have it, and it saves a process
is_root() { [ -O / ]; }

not() { ! "$@"; }

# Arguments: guest, file name, text.
furnish() { { [ -d "$RUN/$SLICE/$1" ] || mkdir -p "$RUN/$SLICE/$1"; } && printf %s "$3" >"$RUN/$SLICE/$1/$2"; }

# Arguments: the same. The guest gets it in /.slicectl.
share() {
    [ -d "$RUN/$SLICE/$1/shared" ] || { mkdir -p "$RUN/$SLICE/$1/shared" && chmod 750 "$RUN/$SLICE/$1"; } || return
    furnish "$1" "shared/$2" "$3"
}

# Something that the guest's owner is warned of.
note() { mkdir -p "$RUN/$SLICE/$1" && echo "@note ${SLICE##*-} $1 $2" | tee -a "$RUN/$SLICE/$1/notes"; }

observe_guests() {
    for path in "$DATA/$SLICE/downloads"/*; do [ ! -e "$path" ] || echo "@download ${path##*/}"; done
    for each in $(all_guests); do
        if ! find_guest "$each"; then
            echo "@guest $each stopped"
        elif is_vm "$each" && ! at_door "$each" ip link show dev door >/dev/null 2>&1; then
            echo "@guest $each unreachable"
        else
            echo "@guest $each"
        fi
        observe_ports "$each"
        observe_egress "$each"
        [ ! -e "$RUN/$SLICE/$each/begun" ] || echo "@services $each"
        [ ! -e "$RUN/$SLICE/$each/notes" ] || cat "$RUN/$SLICE/$each/notes"
    done
}

# Sets `demote` to the options with which setpriv runs a command as a user without privileges.
unprivileged() {
    demote='--inh-caps=-all --ambient-caps=-all'
    ! is_root || demote="$demote --reuid=$1 --regid=$1 --clear-groups"
}

# At once. It keeps the guest's files.
stop_guest() {
    [ -e "$RUN/$SLICE/$1" ] || is_vm "$1" || return 0
    close_ports "$1"
    close_egress "$1"
    ! is_vm "$1" || destroy_vm "$1"
    # When the first process of a PID namespace has gone, so have all the others.
    ! find_guest "$1" || kill -KILL "$pid"
    within 10 not find_guest "$1" || { echo "guest $1 does not stop"; return 1; }
    end_scope "$1"
    remove_door "$1"
    remove_cgroups "$1"
    rm -rf "${RUN:?}/$SLICE/$1"
}

# A VM has some time to shut down first.
halt_guest() {
    ! is_vm "$1" || await_shutdown "$1"
    stop_guest "$1"
}

erase_guest() {
    stop_guest "$1"
    erase "$DATA/$SLICE/$1" "$DATA/$SLICE/$1.vm"
}

require_guest() {
    find_guest "$1" || { echo "The guest is not running. Try: slicectl verify --repair" >&2; exit 1; }
}
