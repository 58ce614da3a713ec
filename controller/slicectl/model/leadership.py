"""Which store the hosts obey. Copies of a store share its mark, so the mark alone cannot say."""

from dataclasses import dataclass
from typing import NamedTuple


class Location(NamedTuple):
    """Where a store is. Renaming it changes its address, and replacing its file its identity. Copying changes both."""

    address: str
    identity: str

    def is_same(self, other: "Location") -> bool:
        return self.address == other.address or self.identity == other.identity


class Witness(NamedTuple):
    """An event. A store that lacks it is older than whatever bears it, or has gone another way."""

    number: int
    time: str


@dataclass(frozen=True)
class Leadership:
    term: int  # each take-over begins a higher one
    leader: str  # random, to tell apart two stores that began the same term
    location: Location
    lost: str = ""  # why it no longer leads


@dataclass(frozen=True)
class Claim:
    """Sent with every change to a host, which keeps the latest."""

    mark: str
    term: int
    leader: str
    witness: Witness
