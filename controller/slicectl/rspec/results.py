"""What the readers return."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from slicectl.model.federation import domain_name
from slicectl.model.inventory import Border, Domain
from slicectl.model.request import Request, Tie
from slicectl.model.substrate import Substrate


@dataclass(frozen=True)
class Ignored:
    element: str  # node or link
    id: str
    why: str


@dataclass(frozen=True)
class Advertisement:
    substrate: Substrate
    ignored: tuple[Ignored, ...] = ()
    warnings: tuple[str, ...] = ()
    ports: Mapping[str, str] = field(default_factory=dict)  # the host of each interface
    borders: tuple[Border, ...] = ()
    implied: frozenset[str] = frozenset()  # hosts and cables that are not node or link elements of the core schema

    def domain(self) -> Domain:
        return Domain(domain_name(self.substrate), self.substrate, self.ports, self.borders)


@dataclass(frozen=True)
class RequestReading:
    kind: str  # request or manifest
    request: Request
    ignored: tuple[Ignored, ...] = ()
    warnings: tuple[str, ...] = ()
    ties: tuple[Tie, ...] = ()
    faults: tuple[str, ...] = ()  # with any, the file can be shown but not placed
