"""Gives a lab's cables their advertised rates.

A cable is a veth pair, so that each end sees the other's carrier. What arrives on it waits in a plain queue on an ifb
device, which leaves the interfaces' own qdiscs to the hosts, as on real ones.
"""

import re

from slicectl.deploy.network import shaping
from slicectl.model.access import advertised_device
from slicectl.model.substrate import Substrate

_BURST_MS = 20  # more than any sender's, so that a busy machine does not slow a cable more than those who use it
_QUEUE_MS = 50
_LEAST_QUEUE = 64_000


def devices_of(substrate: Substrate, host: str) -> dict[str, str]:
    """By cable: the advertised name where Linux takes it and it is unique, otherwise port0, port1 and so on."""
    names = {cable.id: advertised_device(cable.port_at(host)) or "" for cable in substrate.cables_at(host)}
    usable = {name for name in names.values() if re.fullmatch(r"(eth|en|if)\w*\d", name)}
    unique = {name for name in usable if list(names.values()).count(name) == 1}
    return {cable: name if name in unique else f"port{index}" for index, (cable, name) in enumerate(names.items())}


def wires(devices: dict[str, str]) -> dict[str, str]:
    """The ifb device of each of a host's interfaces."""
    return {device: f"wire{index}" for index, device in enumerate(devices.values())}


def wiring(devices: dict[str, str], is_passive: bool) -> str:
    """For `tc`, once."""
    lines = []
    for device, wire in wires(devices).items():
        lines += [
            f"qdisc add dev {device} ingress",
            f"filter add dev {device} ingress priority 9 u32 match u32 0 0 action mirred egress redirect dev {wire}",
        ]
        if is_passive:
            lines.append(shaping.priority_root(device))
    return "".join(f"{line}\n" for line in lines)


def rates(substrate: Substrate, devices: dict[str, str], is_passive: bool) -> str:
    """For `tc`, after `wiring` and whenever a capacity changes."""
    lines = []
    for (cable, device), wire in zip(devices.items(), wires(devices).values(), strict=True):
        kbps = shaping.cable_kbps(substrate.cable[cable])
        burst = max(shaping.bytes_in(_BURST_MS, kbps), 2 * shaping.burst_bytes(kbps))
        limit = max(shaping.bytes_in(_QUEUE_MS, kbps), _LEAST_QUEUE)
        lines.append(f"qdisc replace dev {wire} root tbf rate {kbps}kbit burst {burst} limit {limit}")
        if is_passive:  # it serves lower-effort traffic last, as docs/links.md asks of real ones
            lines += shaping.priority_classes(device, kbps)
    return "".join(f"{line}\n" for line in lines)
