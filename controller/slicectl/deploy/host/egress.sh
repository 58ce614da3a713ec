# shellcheck shell=sh disable=SC2154
# A guest's eth0 ends at its door, alone in a namespace. With egress, slirp4netns carries on from there as the host's
# own connections, so the host forwards nothing and its firewall is left alone.

at_door() {
    path=/run/netns/$SLICE-$1
    shift
    nsenter "--net=$path" "$@"
}

# Arguments: guest, then a command that moves the door into the namespace whose name is added to it.
make_door() {
    guest=$1
    shift
    remove_door "$guest"
    ip netns add "$SLICE-$guest" && "$@" "$SLICE-$guest" || return
    at_door "$guest" sh -ec 'ip address add 169.254.0.1/30 dev door; ip link set dev door address 02:00:00:00:00:01 up'
}

remove_door() { [ ! -e "/run/netns/$SLICE-$1" ] || ip netns del "$SLICE-$1"; }

plug_door() {
    find_guest "$1"
    nsenter --target "$pid" --net ip link del dev eth0 2>/dev/null || true
    make_door "$1" ip link add name eth0 address 02:00:00:00:00:02 netns "$pid" type veth peer name door netns
    nsenter --target "$pid" --net ip -force -batch - 2>/dev/null <<END || true # it may have turned off IPv6
link set dev eth0 up
address add 169.254.0.2/30 dev eth0
route add default via 169.254.0.1 metric 1000
address add fd53::2/64 dev eth0 nodad
route add default via fd53::1 metric 2000
END
}

# Arguments: a set of the filter, whose name ends in 4 or 6 by the address. Reads addresses, and writes nft's lines.
into_set() { sed "s/%[^/]*//; s/^::ffff://; /:/{s/.*/add element inet egress ${1}6 { & }/;b}; s/.*/add element inet egress ${1}4 { & }/"; }

# Arguments: the names of the testbed's machines. Adds this host, and whoever is logged in to it, as the controller is.
machines_addresses() {
    for name; do getent ahosts "$name" | cut -d' ' -f1; done
    ip -o address | awk '{ sub("/.*", "", $4); print $4 }'
    ss -Htnp state established | awk '/"sshd/ { sub(":[0-9]*$", "", $4); gsub("[][]", "", $4); print $4 }'
}

own_networks() { ip -o address | awk '$4 ~ "/" { print $4 }'; }

# Arguments: guest, the digest of the rest, kbit/s, the filter, then the names of the testbed's machines.
open_egress() {
    guest=$1 digest=$2 kbps=$3 filter=$4 own=$RUN/$SLICE/$1
    shift 4
    { command -v slirp4netns && command -v nft; } >/dev/null ||
        { echo "the host lacks slirp4netns or nft: run the hosts' playbook again" && return 1; }
    find_process "$guest/egress" || is_vm "$guest" || plug_door "$guest"
    {
        echo "$filter"
        machines_addresses "$@" | sort -u | into_set machines
        own_networks | into_set closed
    } >"$own/filter"
    at_door "$guest" nft -f "$own/filter"
    find_process "$guest/egress" || start_egress "$guest"
    for device in door out; do
        echo "qdisc replace dev $device root tbf rate ${kbps}kbit burst $((kbps + 70000)) latency 50ms"
    done | at_door "$guest" tc -batch -
    furnish "$guest" egress-digest "$digest"
    echo "@egress-opened ${SLICE##*-} $guest $(leaving_addresses)"
}

# Asking for a route sends nothing.
leaving_addresses() {
    for address in 198.51.100.1 2001:db8::1; do ip route get $address 2>/dev/null; done |
        sed -n 's/.* src \([^ ]*\).*/\1/p' | tr '\n' ' '
}

start_egress() {
    end_scope "$1-egress"
    prepare_scope "$1-egress"
    # Without private mounts, its sandbox would unmount those that the host shares, such as its cgroups.
    # shellcheck disable=SC2086
    setsid $in_scope unshare --mount slirp4netns --configure --cidr 169.254.1.0/24 --enable-ipv6 \
        --disable-host-loopback --enable-sandbox --enable-seccomp --netns-type path "/run/netns/$SLICE-$1" out \
        9<&- </dev/null >/dev/null 2>"$RUN/$SLICE/$1/egress.log" &
    in_scope=
    record_process "$1/egress" $! || true
    within 10 is_out_or_ended "$1" && find_process "$1/egress" && at_door "$1" sh -ec '
        echo 1 >/proc/sys/net/ipv4/ip_forward
        echo 1 >/proc/sys/net/ipv6/conf/all/forwarding
        ip address replace fd53::1/64 dev door nodad
        ip address replace fd00::100/64 dev out nodad
        ip route replace default via fd00::2 dev out' && return
    echo "its way out did not open: $(tail -c 300 "$RUN/$SLICE/$1/egress.log")"
    close_egress "$1"
    return 1
}

is_out_or_ended() { at_door "$1" grep -q '^out.00000000' /proc/net/route || ! find_process "$1/egress"; }

close_egress() {
    [ -e "$RUN/$SLICE/$1/egress" ] || return 0
    ! find_process "$1/egress" || kill -KILL "$pid"
    end_scope "$1-egress"
    within 10 not find_process "$1/egress"
    is_vm "$1" || remove_door "$1"
    rm -f "$RUN/$SLICE/$1/egress" "$RUN/$SLICE/$1/egress-digest"
    echo "@egress-closed ${SLICE##*-} $1"
}

observe_egress() {
    find_process "$1/egress" || return 0
    digest=unfinished
    [ ! -e "$RUN/$SLICE/$1/egress-digest" ] || read -r digest <"$RUN/$SLICE/$1/egress-digest"
    echo "@egress $1 $digest"
}
