"""The vocabulary that wanted and observed state share.

On each host a slice is one network namespace and some guests. A fact says that one thing there is as it should
be, and the steps beside a wanted fact make it true.
"""

from dataclasses import dataclass
from enum import IntEnum, StrEnum, auto
from hashlib import sha256
from ipaddress import IPv4Network
from typing import NamedTuple


class Phase(IntEnum):
    """Every host finishes a phase before any begins the next: make before break."""

    PREPARE = 1  # adds what carries no traffic yet
    SWITCH = 2
    PRUNE = 3


class Tool(StrEnum):
    HOST_IP = "ip -batch -"
    IP = "inside ip -batch -"
    TC = "inside tc -batch -"
    BRIDGE = "inside bridge -batch -"
    SHELL = ""
    UPLOAD = "receive"  # the line is the name of a download
    IMAGE = "receive_image"  # the line is its digest and its kind


@dataclass(frozen=True)
class Step:
    phase: Phase
    tool: Tool
    line: str
    seconds: int = 0  # that it may add to the time of its script
    guest: str = ""  # whose failure it is, if it fails
    is_waiting: bool = False  # for what another step has begun. It comes after its fellows have begun theirs


class About(IntEnum):
    """In the order in which they can be made true."""

    NAMESPACE = auto()
    RECORD = auto()
    IMAGE = auto()
    DOWNLOAD = auto()
    GUEST = auto()
    PRIORITY = auto()  # of booked traffic, on one of the host's own interfaces
    DEVICE = auto()
    SHAPER = auto()
    PEER = auto()
    BRIDGED = auto()
    UP = auto()
    ADDRESS = auto()
    ROUTE = auto()
    RULE = auto()
    EGRESS = auto()
    LOGIN = auto()  # or, with a port as its detail, another that is published
    SERVICES = auto()


class Fact(NamedTuple):
    about: About
    subject: str = ""
    detail: str = ""


Wanted = dict[Fact, tuple[Step, ...]]

# A device's first letter tells its part.
BRIDGE, GUEST_PORT, TUNNEL, LANE_PORT, LAN_PORT, TAP = "b", "v", "x", "p", "q", "t"
STOPPED = "stopped"  # the detail of a guest's fact
TUNNEL_ADDRESSES = IPv4Network("10.0.0.0/8")  # routed only inside the slice's own namespaces


def namespace_name(mark: str, serial: int | str) -> str:
    return f"slicectl-{mark}-{serial}"


def device_name(part: str, *identity: object) -> str:
    """Named after all that defines it, so a move keeps exactly the devices that do not change."""
    return part + sha256(repr(identity).encode()).hexdigest()[:12]


def mac(device: str) -> str:
    """A locally administered address from a device's name, which is unique across the testbed."""
    octets = bytearray.fromhex(device[-12:])
    octets[0] = octets[0] & 0xFC | 0x02
    return octets.hex(":")


def guest_name(index: int) -> str:
    return f"g{index}"


def next_hops(weights: dict[tuple[str, str], int]) -> str:
    """The detail of a route's fact, from the weight of each device and gateway."""
    return " ".join(
        f"{device}>{gateway}*{weight if len(weights) > 1 else 1}"
        for (device, gateway), weight in sorted(weights.items())
    )
