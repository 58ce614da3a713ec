"""A testbed as the books hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from slicectl.model.access import Access
from slicectl.model.substrate import Substrate


@dataclass(frozen=True)
class Border:
    """A link that leaves its advertisement. It becomes a cable when the domain at its far end is imported too."""

    id: str
    host: str
    port: str
    remote: str  # an interface of another domain, or one of its hosts
    kbps: int | None = None
    latency_us: int | None = None


@dataclass(frozen=True)
class HostsFile:
    name: str
    text: str
    folder: str  # that its paths are relative to


@dataclass(frozen=True)
class Domain:
    """One advertisement as it was imported, so that the others can be imported again without it."""

    name: str
    substrate: Substrate
    ports: Mapping[str, str] = field(default_factory=dict)  # the host of each interface
    borders: tuple[Border, ...] = ()
    hosts_file: HostsFile | None = None


@dataclass(frozen=True)
class Inventory:
    substrate: Substrate  # of all domains, joined, with what their hosts files add
    access: Access | None = None  # None when there is nowhere to push
    is_lab: bool = False
    domains: tuple[Domain, ...] = ()
    unseen: tuple[str, ...] = ()  # managed hosts that have never let the controller in
