"""The name and MAC address of each interface in its guest."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from slicectl.model.remarks import Remarks
from slicectl.model.request import Member, Request


def with_devices(request: Request, remarks: Remarks) -> Request:
    """Each keeps what it asks for, unless an earlier one of its node has that. The rest go by the order of links."""
    members = [member for link in request.links for member in link.members]
    wishes: dict[tuple[str, str | None], Member] = {}
    for member in members:
        for wish in filter(None, (member.device, member.mac)):
            if (first := wishes.setdefault((member.node, wish), member)) is not member:
                remarks.warn(
                    member.node, f'"{member.interface}" does not get {wish}, since "{first.interface}" has it.'
                )
    asked_macs = {member.mac for member in members}
    spare_macs = (mac for number in count(1) if (mac := _mac(number)) not in asked_macs)
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))

    def settled(member: Member) -> Member:
        device, mac = (
            wish if wishes.get((member.node, wish)) is member else None for wish in (member.device, member.mac)
        )
        spare_devices = (
            f"eth{number}" for number in numbers[member.node] if (member.node, f"eth{number}") not in wishes
        )
        return replace(member, device=device or next(spare_devices), mac=mac or next(spare_macs))

    links = (replace(link, members=tuple(map(settled, link.members))) for link in request.links)
    return replace(request, links=tuple(links))


def _mac(number: int) -> str:
    """Locally administered. Frames never leave their slice, so it need be unique only there."""
    return (b"\x02\x53" + number.to_bytes(4)).hex(":")
