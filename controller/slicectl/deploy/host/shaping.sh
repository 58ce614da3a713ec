# shellcheck shell=sh
# The qdisc on a host's own interface that makes unbooked traffic yield. Slices share it: each that needs it
# has a claim, $RUN/$SLICE/claims/INTERFACE, and it goes with the last claim.
HANDLE=51ce:

# Sets `kind` and `handle`. A qdisc that the kernel put there by itself has the handle 0:.
find_root_qdisc() {
    read -r _ kind handle _ <<END || true
$(tc qdisc show dev "$1" root 2>/dev/null)
END
}

# A claim holds the cable's rate. It is reported without one unless the qdisc is whole.
observe_claims() {
    for claim in "$RUN/$SLICE/claims"/*; do
        [ -e "$claim" ] || continue
        case $(tc qdisc show dev "${claim##*/}" 2>/dev/null) in
        *"parent ${HANDLE}2 "*) echo "@priority ${claim##*/} $(cat "$claim")" ;;
        *) echo "@priority ${claim##*/}" ;;
        esac
    done
}

# Arguments: the interface, its cable's rate, the tc line that adds our qdisc, and the lines that set it up.
claim_interface() {
    interface=$1 rate=$2
    shift 2
    find_root_qdisc "$interface"
    case $handle in
    "$HANDLE") shift ;;
    0: | '') ;;
    *)
        echo "interface $interface has a qdisc of the operator's ($kind $handle), so unbooked traffic cannot be made" \
            "to yield there: give every link a bandwidth, or remove that qdisc"
        return 1
        ;;
    esac
    mkdir -p "$RUN/$SLICE/claims"
    : >"$RUN/$SLICE/claims/$interface" # first, so that what a failure leaves is still removed
    printf '%s\n' "$@" | tc -batch -
    echo "$rate" >"$RUN/$SLICE/claims/$interface"
}

release_interface() {
    shared=false
    for claim in "$RUN"/*/claims/"$1"; do
        [ "$claim" = "$RUN/$SLICE/claims/$1" ] || shared=true
    done
    find_root_qdisc "$1"
    $shared || [ "$handle" != $HANDLE ] || tc qdisc del dev "$1" root
    rm -f "$RUN/$SLICE/claims/$1"
}
