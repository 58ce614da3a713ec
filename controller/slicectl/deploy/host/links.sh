# shellcheck shell=sh
# A slice's network namespace, and the devices in it.

inside() { nsenter "--net=/run/netns/$SLICE" "$@"; }

observe_links() {
    observe_claims
    forwarding=$(inside cat /proc/sys/net/ipv4/ip_forward 2>/dev/null) || return 0
    [ "$forwarding" = 0 ] || echo @namespace
    printf '@devices %s\n' "$(inside ip -j address show)"
    printf '@routes %s\n' "$(inside ip -j -4 route show table all)"
    printf '@rules %s\n' "$(inside ip -j rule show)"
    printf '@qdiscs %s\n' "$(inside tc -j qdisc show)"
    printf '@fdb %s\n' "$(inside bridge -j fdb show state permanent)"
}

# Forwarding is set last, and so marks the namespace as complete.
make_namespace() {
    [ ! -e "/run/netns/$SLICE" ] || inside true 2>/dev/null || ip netns del "$SLICE"
    [ -e "/run/netns/$SLICE" ] || ip netns add "$SLICE"
    # shellcheck disable=SC2016
    inside sh -ec '
        ip link set dev lo up
        cd /proc/sys/net
        for devices in all default; do echo 0 >ipv4/conf/$devices/rp_filter; done
        echo 0 >ipv6/conf/default/disable_ipv6
        echo 0 >ipv6/conf/default/accept_ra
        echo 1 >ipv6/conf/default/addr_gen_mode
        echo 1 >ipv4/fib_multipath_hash_policy
        echo 1 >ipv4/ip_forward'
}

# Arguments: our device, the addresses of the one across the cable, and the host's interface.
# It catches a hosts file that does not match the cabling, which would otherwise make a slice that carries nothing.
hear() {
    state=$(inside ip -batch - <<END
neighbour replace $2 dev $1 lladdr $3 nud probe
neighbour show $2 dev $1
END
    )
    while [ "${state#*PROBE}" != "$state" ]; do
        sleep 0.02
        state=$(inside ip neighbour show "$2" dev "$1")
    done
    [ "${state#*FAILED}" != "$state" ] || return 0
    inside ip link del dev "$1" # so that the next round asks again
    echo "the next host does not answer on interface $4: check the cable, and both hosts' interfaces in the hosts file"
    return 1
}
