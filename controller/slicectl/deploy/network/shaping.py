"""The `tc` lines that hold a slice to its booking, and that make unbooked traffic yield. See docs/links.md."""

from slicectl.deploy.facts import TUNNEL_ADDRESSES
from slicectl.model.substrate import Cable

LOWER_EFFORT = 0x20  # DSCP CS1 as a TOS byte: the mark of unbooked traffic
NO_LIMIT = 10**9  # kbit/s, more than any interface carries
HANDLE = "51ce:"  # tells our qdisc on a host's interface from the operator's. host/shaping.sh has it too

_FULL_FRAME = 1564  # a guest's 1500-byte packet in its tunnel
_FRAMING = 24  # preamble, checksum and gap, which take time on a wire and show in no counter
_BURST_MS = 10  # enough for a busy host to reach the rate. All lanes' bursts may meet in one switch's queue
_QUEUE_MS = 50
_MOST_QUEUED = 2**25


def cable_kbps(cable: Cable) -> int:
    return NO_LIMIT if cable.kbps is None else max(cable.kbps, 1)  # tc takes no rate of 0


def bytes_in(milliseconds: int, kbps: int) -> int:
    return min(kbps * milliseconds // 8, _MOST_QUEUED)


def wire_rate(kbps: int) -> int:
    """In bytes a second, with framing. Full frames get just `kbps`, and small ones get no more time on the wire."""
    return kbps * 125 * (_FULL_FRAME + _FRAMING) // _FULL_FRAME


def burst_bytes(kbps: int) -> int:
    return max(bytes_in(_BURST_MS, kbps), 2 * (_FULL_FRAME + _FRAMING))


def queue_bytes(kbps: int) -> int:
    return bytes_in(_QUEUE_MS, kbps) + 4 * _FULL_FRAME


def guest_shaper(device: str, kbps: int) -> str:
    """For what enters a guest, which need not have crossed any cable."""
    burst = max(4000, bytes_in(2 * _BURST_MS, kbps))
    return f"qdisc replace dev {device} root tbf rate {kbps}kbit burst {burst} latency {_QUEUE_MS}ms"


def lane_shaper(device: str, kbps: int) -> dict[str, list[str]]:
    """The lines for each qdisc of a lane's port, from the root down, by the detail of its fact.

    tbf sets the rate. htb only lets neighbour discovery pass the tunnel's queue, which a guest can keep full.
    """
    rate, limit = wire_rate(kbps), queue_bytes(kbps)
    bucket = f"rate {rate}bps overhead {_FRAMING} burst {burst_bytes(kbps)} limit {limit}"
    return {
        str(rate): [f"qdisc replace dev {device} root handle 1: tbf {bucket}"],
        "htb": [f"qdisc add dev {device} parent 1:1 handle 2: htb"],
        f"bfifo {limit}": [
            _htb_class(device, "2:", "2:1", NO_LIMIT, NO_LIMIT),
            _filter(device, "2:", 1, "match u32 0 0"),
            f"qdisc replace dev {device} parent 2:1 handle 3: bfifo limit {limit}",
        ],
    }


def priority_root(interface: str) -> str:
    return f"qdisc add dev {interface} root handle {HANDLE} htb"


def priority_classes(interface: str, kbps: int) -> list[str]:
    """Unbooked traffic gets what booked traffic leaves of the cable's rate. Nothing else is held back.

    The lines go under `priority_root`, and can be repeated.
    """
    booked, unbooked, cable = (f"{HANDLE}{number}" for number in (1, 2, 3))
    tunnelled = f"match ip protocol 17 0xff match ip dst {TUNNEL_ADDRESSES}"
    limit = queue_bytes(kbps)
    return [
        _htb_class(interface, HANDLE, cable, kbps, kbps),
        _htb_class(interface, cable, booked, NO_LIMIT, NO_LIMIT),
        _htb_class(interface, cable, unbooked, 1, kbps),  # htb wants some rate of its own
        _filter(interface, HANDLE, 1, f"{tunnelled} match ip tos 0 0xfc"),
        _filter(interface, HANDLE, 2, f"{tunnelled} match ip tos {LOWER_EFFORT:#x} 0xfc"),
        f"qdisc replace dev {interface} parent {booked} bfifo limit {_MOST_QUEUED}",
        f"qdisc replace dev {interface} parent {unbooked} bfifo limit {limit}",
    ]


def _htb_class(device: str, parent: str, name: str, assured_kbps: int, most_kbps: int) -> str:
    assured = f"rate {wire_rate(assured_kbps)}bps burst {burst_bytes(assured_kbps)}"
    most = f"ceil {wire_rate(most_kbps)}bps cburst {burst_bytes(most_kbps)}"
    counting = f"overhead {_FRAMING} quantum {_FULL_FRAME}"
    return f"class replace dev {device} parent {parent} classid {name} htb {assured} {most} {counting}"


def _filter(device: str, qdisc: str, number: int, matches: str) -> str:
    """Sends IPv4 packets that match to the class of this number. htb sends all that no filter takes first."""
    which = f"parent {qdisc} protocol ip priority 1 handle 800::{number}"
    return f"filter replace dev {device} {which} u32 {matches} classid {qdisc}{number}"
