"""What a host says of itself beside its slices: whom it obeys, what is set aside there, and what is not ours."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from slicectl.model.leadership import Claim, Witness


class Aside(NamedTuple):
    folder: str
    serial: int
    guest: str
    vm: bool
    mib: int


class OtherSlice(NamedTuple):
    mark: str
    serial: int
    has_guests: bool


@dataclass(frozen=True)
class HostStatus:
    claim: Claim | None
    aside: list[Aside]
    free_mib: int | None  # known only where something is set aside
    others: list[OtherSlice]


def read_status(mark: str, output: str) -> HostStatus:
    claim = re.search(r"^@claim (\d{1,9}) (\w+) (\d{1,9}) (\S+)", output, re.M)
    free = re.search(r"^@free (\d+)$", output, re.M)
    others = re.findall(r"^@other slicectl-([0-9a-f]{8})-(\d{1,9})( guests)?$", output, re.M)
    return HostStatus(
        Claim(mark, int(claim[1]), claim[2], Witness(int(claim[3]), claim[4])) if claim else None,
        read_aside(output),
        int(free[1]) if free else None,
        [OtherSlice(other, int(serial), bool(guests)) for other, serial, guests in others],
    )


def read_aside(output: str) -> list[Aside]:
    found = re.findall(r"^@aside (slicectl-\w+-aside-(\d{1,9})-(g\d+)(\.vm)?-\w+) (\d+)$", output, re.M)
    return [Aside(folder, int(serial), guest, bool(vm), int(mib)) for folder, serial, guest, vm, mib in found]
