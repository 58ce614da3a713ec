# shellcheck shell=sh
# A TCP port of the host that leads to one of a guest, such as its SSH server's. The host's own play no part.

# Arguments: guest, its port. Sets `relay` to a command that joins its input and output to that port, given the guest's
# network as file 8. It is held open since a process id may come to mean another process.
prepare_relay() {
    require_guest "$1"
    # shellcheck disable=SC2154
    if is_vm "$1"; then
        exec 8<"/run/netns/$SLICE-$1" && server=169.254.0.2
    else
        exec 8<"/proc/$pid/ns/net" && server=127.0.0.1
    fi
    unprivileged 65534
    # shellcheck disable=SC2154
    relay="nsenter --net=/proc/self/fd/8 setpriv $demote socat STDIO TCP:$server:$2,nodelay,keepalive,connect-timeout=5"
}

relay_to_guest() { prepare_relay "$1" 22 && exec $relay; }

is_listening() { ss -Hltnp "sport = :$2" | grep -q "pid=$1,"; }

listens_or_ended() { is_listening "$@" || ! process_start "$1"; }

# Arguments: guest, the host's port, and the guest's unless it is for logins.
# The listener only accepts connections: an unprivileged process reads them.
publish() (
    listener=login${3:+-$3}
    close_listener "$1" "$listener"
    prepare_relay "$1" "${3:-22}"
    furnish "$1" "relay${3-}" "exec $relay 2>/dev/null"
    prepare_scope "$1-$listener"
    # shellcheck disable=SC2086,SC2154
    setsid $in_scope socat "TCP6-LISTEN:$2,ipv6only=0,reuseaddr,nodelay,keepalive,fork,max-children=64" \
        "EXEC:sh $RUN/$SLICE/$1/relay${3-},nofork" 9<&- </dev/null >/dev/null 2>&1 &
    record_process "$1/$listener" $! || true
    within 10 listens_or_ended $! "$2" || true
    is_listening $! "$2" || { echo "cannot listen on port $2 for logins: it is in use, or socat is missing"; exit 1; }
)

close_listener() {
    [ -e "$RUN/$SLICE/$1/$2" ] || return 0
    ! find_process "$1/$2" || kill -s KILL -- "-$pid"
    end_scope "$1-$2"
    within 10 not find_process "$1/$2"
}

close_ports() { for listener in "$RUN/$SLICE/$1"/login*; do close_listener "$1" "${listener##*/}" || return; done; }

observe_ports() {
    ! find_process "$1/login" || echo "@login $1"
    for listener in "$RUN/$SLICE/$1"/login-*; do ! find_process "$1/${listener##*/}" || echo "@login $1 ${listener##*-}"; done
}
